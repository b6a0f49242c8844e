name: network-1
description: Mean delay at an ingress node against the number of sources, at three loads.
params: {load: 0.7, peak: 1.01, small: 1, large: 10, n: 100}
sweep:
  load: [0.7, 0.8, 0.9]
  n: [10, 20, 40, 100, 200, 400, 1000, 2000, 4000]
nodes:
  - {name: link, capacity: 1}
flows:
  - {name: small, count: n/2, path: [link], sigma: small, rho: load/n, peak: peak}
  - {name: large, count: n/2, path: [link], sigma: large, rho: load/n, peak: peak}
run: {precision: 0.3%}
