name: importance-sampling
nodes: [{name: link, capacity: 1}]
flows: [{name: f, count: 20, path: [link], source: markov, sigma: 1, rho: 0.03, peak: 0.5}]
measure: {overflow: [30, 120]}
run: {seed: 5, rare: on, replications: 8000, warmup: 20, horizon: 20}
