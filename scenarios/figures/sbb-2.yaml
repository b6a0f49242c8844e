name: sbb-2
description: The backlog's tail for a source with two time scales, under one exponential and under two.
nodes:
  - {name: link, capacity: 1}
flows:
  - name: source
    path: [link]
    source: modulated
    transitions: [[1 - 1e-6, 1e-6], [0.01, 0.99]]
    arrivals: [{0: 7/8, 2: 1/8}, {0: 11/20, 2: 9/20}]
measure:
  # Backlogs are whole numbers, so overflow at k - 1 is P(W ≥ k).
  overflow: [0, 1, 2, 3, 4, 5, 7, 9, 11, 14]
# The heavier state is rare, so its part of the tail takes long to measure.
# The cap keeps --precision from lengthening the run.
run: {slot: 1, replications: 32768, max_replications: 32768}
