name: extremal-3
description: The worst mean delay of one regulated source, for each length of the busy period.
params: {sigma: 10, rho: 0.6, peak: 3, share: 0.5}
sweep:
  share: {from: 0.125, to: 1, points: 8}
# Three queues, each with a source of its own. The busy periods of short are the longest that a burst
# alone can make, times share; those of long have share of the longest plateau that keeps them busy.
nodes:
  - {name: short, capacity: 1}
  - {name: long, capacity: 1}
  - {name: worst, capacity: 1}
flows:
  - {name: burst, path: [short], sigma: share*sigma, rho: rho, peak: peak}
  - name: plateau
    path: [long]
    sigma: sigma
    rho: rho
    peak: peak
    plateau: share*(sigma/(1 - rho) - sigma/(peak - rho))
  - {name: extremal, path: [worst], source: extremal, sigma: sigma, rho: rho, peak: peak}
run: {precision: 0.1%}
