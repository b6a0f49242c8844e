name: tail, two classes
description: 30 small and 10 large on-off sources at load 0.6, down to an overflow below 1e-12.
nodes: [{name: link, capacity: 1}]
flows:
  - {name: small, count: 30, path: [link], sigma: 1, rho: 0.01, peak: 2}
  - {name: large, count: 10, path: [link], sigma: 4, rho: 0.03, peak: 3}
measure: {overflow: [5, 10, 15, 20, 25, 30, 35, 40]}
