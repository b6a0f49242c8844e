name: network-2
description: Mean delay of each of two classes that share a FIFO queue.
params: {load: 0.7, n: 100}
sweep:
  n: [10, 20, 40, 100, 200, 400, 1000]
nodes:
  - {name: link, capacity: 1}
flows:
  - {name: small, count: n/2, path: [link], sigma: 1, rho: load/n, peak: 1.01}
  - {name: large, count: n/2, path: [link], sigma: 10, rho: load/n, peak: 1.01}
run: {precision: 0.25%}
