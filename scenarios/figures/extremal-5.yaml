name: extremal-5
description: Mean delay of two classes of extremal sources, against their number.
params: {load: 0.7, peak: 1.01, small: 20, large: 45, n: 100}
sweep:
  n: [2, 4, 10, 20, 40, 100, 200, 400, 1000, 2000]
nodes:
  - {name: link, capacity: 1}
flows:
  - {name: small, count: n/2, path: [link], source: extremal, sigma: small, rho: load/n, peak: peak}
  - {name: large, count: n/2, path: [link], source: extremal, sigma: large, rho: load/n, peak: peak}
run: {precision: 0.25%}
