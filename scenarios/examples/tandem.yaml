# Real units, two hops, and targets. Try:
#   fluidsim run tandem.yaml --check
#   fluidsim run tandem.yaml --set cameras=30
name: tandem
description: Video crosses an edge link and a core link, and meets other traffic on each.
params:
  cameras: 20
  edge: 100 Mbit/s
nodes:
  # latency follows the queue; propagation counts only for flows that go on.
  - {name: edge, capacity: edge, latency: 20 us, propagation: 2 ms}
  - {name: core, capacity: 2*edge, latency: 20 us}
flows:
  # sigma, rho and peak are those of one copy; the copies are independent.
  - {name: video,  count: cameras, path: [edge, core], sigma: 32 KiB, rho: 2 Mbit/s, peak: 100 Mbit/s}
  - {name: office, count: 10,      path: [edge],       sigma: 16 KiB, rho: 2 Mbit/s, peak: 100 Mbit/s}
  - {name: backup, count: 25,      path: [core],       sigma: 64 KiB, rho: 4 Mbit/s, peak: 200 Mbit/s}
measure:
  max_delay: true
  delay_quantile: [99%]
run: {precision: 2%}
targets:
  # With a flow and no node, a target is about the delay from end to end.
  - {metric: mean_delay, flow: video, below: 8 ms}
  - {metric: delay_quantile, flow: video, level: 99%, below: 25 ms}
