name: packet-4
description: The worst mean wait of packets from a leaky bucket, against its token rate.
params: {sigma: 6, r: 0.5}
sweep:
  sigma: [5, 10, 20]
  r: {from: 0.05, to: 0.95, points: 10}
nodes:
  - {name: link, capacity: 1}
flows:
  - {name: source, path: [link], source: packets, sigma: sigma, rho: r, packet: 1}
measure: {packet_wait: true}
