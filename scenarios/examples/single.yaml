# The smallest case: one leaky bucket, one link, no units. The extremal source
# picks the plateau that is worst for the mean delay, so it meets the bound exactly.
name: single
description: One regulated source at its worst, against the exact bound on mean delay.
params: {rho: 0.6}
sweep:
  rho: {from: 0.2, to: 0.8, points: 4}
nodes:
  - {name: link, capacity: 1}
flows:
  # At most min(peak·t, sigma + rho·t) in any time t.
  - {name: worst, path: [link], source: extremal, maximize: mean_delay, sigma: 10, rho: rho, peak: 3}
measure:
  max_delay: true
  freeze_out: [3]   # the share of the fluid that finds a backlog above 3
