name: tail, batches
description: 100 periodic batches at load 0.8, down to an overflow below 1e-12.
nodes: [{name: link, capacity: 1}]
flows: [{name: sources, count: 100, path: [link], sigma: 1, rho: 0.008}]
measure: {overflow: [5, 10, 15, 20, 25, 30]}
