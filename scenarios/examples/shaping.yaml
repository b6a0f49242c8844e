# A source with exponential silences keeps to no bucket, so no worst case exists.
# Behind a shaper it does, at the price of shaping_delay. A smaller bucket moves
# the waiting from the shared link to the source's own shaper.
name: shaping
description: Shapers turn random bursts into regulated traffic, and trade delay at the link for their own.
params: {bucket: 20 kB}
sweep:
  bucket: [5 kB, 20 kB, 80 kB]
nodes:
  - {name: uplink, capacity: 20 Mbit/s}
flows:
  - name: uploads
    count: 10
    path: [uplink]
    source: exp-off
    sigma: 40 kB
    rho: 1 Mbit/s
    peak: 50 Mbit/s
    # One shaper for each copy. Its rho must be above the source's.
    shape: {sigma: bucket, rho: 1.8 Mbit/s, peak: 50 Mbit/s}
measure:
  max_delay: true
run: {precision: 2%}
