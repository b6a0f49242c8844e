name: tree
description: Three access links at load 0.6 feed a hub, whose load goes from 0.4 to 0.9.
params: {hub_load: 0.7}
sweep: {hub_load: [0.4, 0.55, 0.7, 0.8, 0.9]}
nodes:
  - {name: east, capacity: 1}
  - {name: west, capacity: 1}
  - {name: south, capacity: 1}
  - {name: hub, capacity: 2.1/hub_load}
flows:
  - {name: small, count: 40, path: [east, hub], sigma: 1, rho: 0.015, peak: 2}
  - {name: large, count: 20, path: [west, hub], sigma: 3, rho: 0.03, peak: 2}
  - {name: random, count: 30, path: [south, hub], source: exp-off, sigma: 1, rho: 0.02, peak: 2}
  - {name: local, count: 10, path: [hub], sigma: 2, rho: 0.03, peak: 8}
measure: {delay_quantile: [0.99]}
