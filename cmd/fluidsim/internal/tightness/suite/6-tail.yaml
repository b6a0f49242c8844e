name: tail, on-off
description: 100 identical on-off sources at load 0.7, down to an overflow below 1e-12.
nodes: [{name: link, capacity: 1}]
flows: [{name: sources, count: 100, path: [link], sigma: 1, rho: 0.007, peak: 5}]
measure: {overflow: [3, 6, 9, 12, 15, 18, 21, 24, 27]}
