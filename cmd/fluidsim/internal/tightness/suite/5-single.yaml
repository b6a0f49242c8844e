name: single
description: One on-off source at load 0.6, with plateaus around the worst.
params: {plateau: 0}
sweep: {plateau: [0, 0.4, 0.8, 1.2, 1.6, 2, 3]}
nodes: [{name: link, capacity: 1}]
flows: [{name: source, path: [link], sigma: 1, rho: 0.6, peak: 3, plateau: plateau}]
measure: {overflow: [0.3], max_delay: true}
