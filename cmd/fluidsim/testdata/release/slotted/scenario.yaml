name: slotted
nodes: [{name: a, capacity: 1}]
flows:
  - {name: f, path: [a], source: modulated, transitions: [[0.9, 0.1], [0.2, 0.8]], arrivals: [{0: 7/8, 2: 1/8}, {0: 1/2, 2: 1/2}]}
measure: {overflow: [3]}
run: {seed: 4, slot: 1, replications: 3000}
