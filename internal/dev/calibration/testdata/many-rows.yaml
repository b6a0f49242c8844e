nodes: [{name: q, capacity: 1}]
flows: [{name: f, count: 10, path: [q], sigma: 1, rho: 0.07}]
measure: {overflow: {from: 3, to: 5, points: 100}}
run: {rare: off}
