name: kinds
description: Periodic, Markov and shaped sources together at load 0.7.
nodes: [{name: link, capacity: 1}]
flows:
  - {name: periodic, count: 20, path: [link], sigma: 2, rho: 0.015, peak: 2}
  - {name: markov, count: 10, path: [link], source: markov, sigma: 1, rho: 0.03, peak: 0.5}
  - {name: shaped, count: 5, path: [link], sigma: 2, rho: 0.02, peak: 2, shape: {sigma: 1, rho: 0.02}}
measure: {overflow: [2, 4, 6, 8]}
