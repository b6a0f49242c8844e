name: quantile
nodes: [{name: link, capacity: 1}]
flows: [{name: f, count: 20, path: [link], source: extremal, sigma: 1, rho: 0.03, peak: 0.5}]
measure: {delay_quantile: [99%]}
run: {seed: 6, engine: exact, replications: 20000}
