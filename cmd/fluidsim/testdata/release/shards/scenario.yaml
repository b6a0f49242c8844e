name: shards
nodes: [{name: link, capacity: 1}]
flows: [{name: f, count: 20, path: [link], source: onoff, sigma: 1, rho: 0.03, peak: 0.5}]
measure: {overflow: [2]}
run: {seed: 8, replications: 240000}
