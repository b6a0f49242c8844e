name: tail, two markov classes
description: 20 slow and 10 fast Markov on-off sources at load 0.7, down to an overflow below 1e-7.
nodes: [{name: link, capacity: 1}]
flows:
  - {name: slow, count: 20, path: [link], source: markov, sigma: 1, rho: 0.02, peak: 0.1}
  - {name: fast, count: 10, path: [link], source: markov, sigma: 5, rho: 0.03, peak: 0.5}
measure: {overflow: [10, 30, 60, 100, 150]}
