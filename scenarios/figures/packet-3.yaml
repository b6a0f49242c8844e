name: packet-3
description: The schedule of packets through a leaky bucket that is worst for their mean wait.
params: {sigma: 6, r: 0.5}
nodes:
  - {name: link, capacity: 1}
flows:
  - {name: source, path: [link], source: packets, sigma: sigma, rho: r, packet: 1, phase: aligned}
measure: {packet_wait: true}
