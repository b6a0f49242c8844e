name: sources
description: From 2 to 1,000 identical on-off sources at load 0.7.
params: {sources: 10}
sweep: {sources: [2, 5, 10, 20, 50, 100, 300, 1000]}
nodes: [{name: link, capacity: 1}]
flows: [{name: sources, count: sources, path: [link], sigma: 1, rho: 0.7/sources, peak: 2}]
measure: {overflow: [1], max_delay: true}
