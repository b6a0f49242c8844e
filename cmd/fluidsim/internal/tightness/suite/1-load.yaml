name: load
description: 50 identical on-off sources, from light to heavy load.
params: {load: 0.7}
sweep: {load: [0.2, 0.35, 0.5, 0.6, 0.7, 0.8, 0.9, 0.95]}
nodes: [{name: link, capacity: 1}]
flows: [{name: sources, count: 50, path: [link], sigma: 1, rho: load/50, peak: 2}]
measure: {overflow: [4], max_delay: true}
