name: overflow-2
description: Overflow of identical on-off sources at a fixed load, against their number.
params: {load: 0.7, sigma: 0.05, peak: 5, b: 0.3, n: 100}
sweep:
  n: [8, 10, 14, 20, 30, 50, 100, 200, 400, 1000]
nodes:
  - {name: link, capacity: 1}
flows:
  - {name: sources, count: n, path: [link], sigma: sigma, rho: load/n, peak: peak}
measure:
  overflow: [b]
run: {precision: 2%}
