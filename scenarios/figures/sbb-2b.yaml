name: sbb-2b
description: Bounds on the backlog's tail for two streams of unknown dependence (bounds only).
nodes:
  - {name: multiplexer, capacity: 3}
flows:
  - name: first
    path: [multiplexer]
    sbb: {rate: 1, terms: [{factor: 1, decay: 1.946}, {factor: 1e-4, decay: 0.273}]}
  - name: second
    path: [multiplexer]
    sbb: {rate: 1, terms: [{factor: 1, decay: 2.197}, {factor: 1e-4, decay: 0.543}]}
measure:
  overflow: [0, 2, 4, 6, 8, 10, 12, 14, 16, 18, 20, 25, 30, 35, 40, 50, 60]
run: {slot: 1}
