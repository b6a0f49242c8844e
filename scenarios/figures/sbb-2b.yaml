name: sbb-2b
description: Bounds on the backlog's tail for two streams of unknown dependence.
nodes:
  - {name: multiplexer, capacity: 3}
# The paper gives the two bounding functions, and the first source. The second source is one that
# keeps to its function. The bounds hold for any dependence; the simulated streams are independent.
flows:
  - name: first
    path: [multiplexer]
    sbb: {rate: 1, terms: [{factor: 1, decay: 1.946}, {factor: 1e-4, decay: 0.273}]}
    source: modulated
    transitions: [[1 - 1e-6, 1e-6], [0.01, 0.99]]
    arrivals: [{0: 7/8, 2: 1/8}, {0: 11/20, 2: 9/20}]
  - name: second
    path: [multiplexer]
    sbb: {rate: 1, terms: [{factor: 1, decay: 2.197}, {factor: 1e-4, decay: 0.543}]}
    source: modulated
    transitions: [[1 - 1e-6, 1e-6], [0.01, 0.99]]
    arrivals: [{0: 0.9, 2: 0.1}, {0: 0.63, 2: 0.37}]
measure:
  overflow: [0, 1, 2, 5, 10, 20, 40, 60]
run: {slot: 1, replications: 4096}
