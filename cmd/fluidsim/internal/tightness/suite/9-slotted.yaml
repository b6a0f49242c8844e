name: slotted
description: One Markov-modulated source with two time scales, in slotted time.
nodes: [{name: link, capacity: 1}]
flows:
  - name: source
    path: [link]
    source: modulated
    transitions: [[0.9999, 0.0001], [0.01, 0.99]]
    arrivals: [{0: 7/8, 2: 1/8}, {0: 11/20, 2: 9/20}]
measure: {overflow: [0, 1, 2, 4, 6, 8, 12]}
run: {slot: 1, max_replications: 16384}
