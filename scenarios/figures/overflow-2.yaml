name: overflow-2
description: Overflow of identical on-off sources at a fixed load, against their number.
params: {n: 100, peak: 5}
sweep:
  n: [8, 10, 14, 20, 30, 50, 100, 200, 400, 1000]
nodes:
  - {name: link, capacity: 1}
flows:
  - {name: sources, count: n, path: [link], sigma: 0.05, rho: 0.7/n, peak: peak}
measure:
  overflow: [0.3]
run: {precision: 2%}
