name: network-1
description: Mean delay at an ingress node against the number of sources, at three loads.
params: {load: 0.7, n: 100}
sweep:
  load: [0.7, 0.8, 0.9]
  n: [10, 20, 40, 100, 200, 400, 1000, 2000, 4000]
nodes:
  - {name: link, capacity: 1}
flows:
  - {name: small, count: n/2, path: [link], sigma: 1, rho: load/n, peak: 1.01}
  - {name: large, count: n/2, path: [link], sigma: 10, rho: load/n, peak: 1.01}
run: {precision: 0.3%}
