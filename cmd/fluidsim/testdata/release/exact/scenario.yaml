name: exact
nodes: [{name: a, capacity: 1}, {name: b, capacity: 1, latency: 0.5, buffer: 3}]
flows:
  - {name: through, count: 8, path: [a, b], sigma: 1, rho: 0.06, peak: 2}
  - {name: cross, count: 2, path: [b], source: markov, sigma: 2, rho: 0.1, peak: 3}
measure: {overflow: [2], max_delay: true}
run: {seed: 1, engine: exact, replications: 1500}
