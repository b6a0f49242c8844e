name: network-5
description: Mean delay at a second node, which a fifth of the first node's flows go on to.
params: {load: 0.7, sigma: 1, peak: 11, n: 100}
sweep:
  n: {from: 50, to: 400, points: 8}
nodes:
  - {name: first, capacity: 10}
  - {name: second, capacity: 10}
flows:
  - {name: through, count: n/5, path: [first, second], sigma: sigma, rho: 10*load/n, peak: peak}
  - {name: local, count: 4*n/5, path: [first], sigma: sigma, rho: 10*load/n, peak: peak}
  - {name: fresh, count: 200, path: [second], sigma: sigma, rho: 6/200, peak: peak}
run: {precision: 0.5%}
