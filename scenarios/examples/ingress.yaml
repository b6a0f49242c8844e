name: ingress
description: Two classes of regulated sources share one link.
params: {load: 0.7, n: 100}
sweep:
  n: [10, 50, 100, 400]
nodes:
  - {name: link, capacity: 1}
flows:
  - {name: small, count: n/2, path: [link], source: onoff, sigma: 1,  rho: load/n, peak: 1.01}
  - {name: large, count: n/2, path: [link], source: onoff, sigma: 10, rho: load/n, peak: 1.01}
measure:
  overflow: [10, 20]
run: {seed: 1, precision: 1%}
