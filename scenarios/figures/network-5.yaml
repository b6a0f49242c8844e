name: network-5
description: Mean delay at a second node, which a fifth of the first node's flows go on to.
params: {n: 100}
sweep:
  n: {from: 50, to: 400, points: 8}
nodes:
  - {name: first, capacity: 10}
  - {name: second, capacity: 10}
flows:
  - {name: through, count: n/5, path: [first, second], sigma: 1, rho: 7/n, peak: 11}
  - {name: local, count: 4*n/5, path: [first], sigma: 1, rho: 7/n, peak: 11}
  - {name: fresh, count: 200, path: [second], sigma: 1, rho: 6/200, peak: 11}
run: {precision: 0.5%}
