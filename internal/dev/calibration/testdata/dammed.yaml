nodes: [{name: a, capacity: 10}, {name: b, capacity: 1}]
flows:
  - {name: large, path: [a], source: exp-off, sigma: 1e4, rho: 1e-3}
  - {name: small, path: [a, b], source: exp-off, sigma: 1, rho: 0.5}
targets: [{metric: mean_backlog, node: b, below: 0.485}]
