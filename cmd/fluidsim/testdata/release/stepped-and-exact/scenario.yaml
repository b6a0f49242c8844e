name: stepped-and-exact
nodes: [{name: link, capacity: 1}]
flows: [{name: f, count: 20, path: [link], source: onoff, sigma: 1, rho: 0.03, peak: 0.5}]
measure: {overflow: [2], max_delay: true, delay_quantile: [90%]}
run: {seed: 3, engine: stepped, replications: 12000}
