# With a buffer, a node drops what does not fit, and loss is reported too.
name: buffer
description: Loss against buffer size, for talkers with exponential bursts and silences.
params: {size: 4 kB}
sweep:
  size: {from: 1 kB, to: 8 kB, points: 4, scale: log}
nodes:
  - {name: trunk, capacity: 1536 kbit/s, buffer: size}
flows:
  # peak, mean_on and mean_off may stand in for sigma and rho.
  - {name: talkers, count: 50, path: [trunk], source: markov, peak: 64 kbit/s, mean_on: 350 ms, mean_off: 650 ms}
  - {name: signalling, path: [trunk], source: constant, rho: 64 kbit/s}
run: {precision: 5%}
plots:
  - {metric: loss, against: size, node: trunk, y_scale: log}
