name: network-2
description: Mean delay of each of two classes that share a FIFO queue.
params: {load: 0.7, peak: 1.01, small: 1, large: 10, n: 100}
sweep:
  n: [10, 20, 40, 100, 200, 400, 1000]
nodes:
  - {name: link, capacity: 1}
flows:
  - {name: small, count: n/2, path: [link], sigma: small, rho: load/n, peak: peak}
  - {name: large, count: n/2, path: [link], sigma: large, rho: load/n, peak: peak}
run: {precision: 0.25%}
