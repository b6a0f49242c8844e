name: missed-burst-shards
nodes: [{name: q, capacity: 1}]
flows:
  - {name: small, path: [q], count: 4, sigma: 1, rho: 0.001}
  - {name: big, path: [q], source: markov, sigma: 30, rho: 1e-6, peak: 100}
measure: {overflow: [4.5]}
run: {rare: on, replications: 20000, warmup: 20, horizon: 20}
