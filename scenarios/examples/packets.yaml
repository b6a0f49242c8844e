# Lee's model: whole packets pass a token bucket, on the schedule that is worst
# for their mean wait. A packet takes one unit of time to serve.
name: packets
description: The worst mean wait of packets from three token buckets, against load.
params: {load: 0.5}
sweep:
  load: [0.3, 0.5, 0.7, 0.9]
nodes:
  - {name: link, capacity: 1}
flows:
  # Each bucket holds sigma/packet = 3 tokens. Try phase: interleaved.
  - {name: senders, count: 3, path: [link], source: packets, sigma: 3, rho: load/3, packet: 1, phase: aligned}
measure:
  packet_wait: true
