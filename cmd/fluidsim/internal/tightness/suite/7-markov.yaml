name: tail, markov
description: 10 Markov on-off sources at load 0.74, down to an overflow below 1e-12.
nodes: [{name: link, capacity: 4.5}]
flows: [{name: sources, count: 10, path: [link], source: markov, peak: 1, mean_on: 0.5, mean_off: 1}]
measure: {overflow: [1, 5, 10, 15, 20]}
