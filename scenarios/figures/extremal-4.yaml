name: extremal-4
description: Three bounds on the mean delay of one extremal source, against load.
params: {sigma: 10, peak: 3, load: 0.6}
sweep:
  load: {from: 0.1, to: 0.9, points: 9}
nodes:
  - {name: link, capacity: 1}
flows:
  - {name: source, path: [link], source: extremal, sigma: sigma, rho: load, peak: peak}
run: {precision: 0.1%}
