name: overflow-1
description: Overflow of 50 identical extremal sources, against the buffer size.
# With these values the backlog never passes 2.326.
params: {n: 50, load: 0.7, sigma: 0.05, peak: 5, b: 1}
sweep:
  b: [0.1, 0.2, 0.4, 0.6, 0.8, 1, 1.2, 1.4, 1.6, 1.8, 2, 2.2]
nodes:
  - {name: link, capacity: n}
flows:
  - {name: sources, count: n, path: [link], source: extremal, maximize: overflow, level: b, sigma: sigma, rho: load, peak: peak}
measure:
  overflow: [b]
run: {precision: 3%}
