# In slotted time, bounds on overflow follow a flow through the network, whatever
# the dependence between flows (Starobinski and Sidi's calculus). The bound is tight
# at the first node. At the second it falls below 1 only at levels far above these.
name: slotted
description: Markov-modulated traffic in slotted time, over two hops.
nodes:
  - {name: first,  capacity: 1}
  - {name: second, capacity: 3, latency: 1}   # a whole number of slots
flows:
  - name: through
    path: [first, second]
    source: modulated
    # A quiet state and a busy one. Row i gives the chances of the next state from state i.
    transitions:
      - [0.99, 0.01]
      - [0.1,  0.9]
    # For each state, the volume of a slot and its probability.
    arrivals:
      - {0: 7/8,   2: 1/8}
      - {0: 11/20, 2: 9/20}
  - name: local
    path: [second]
    source: modulated
    transitions: [[1]]
    arrivals: [{0: 3/4, 4: 1/4}]
measure:
  overflow: [1, 3, 6]
run: {slot: 1, precision: 5%}
