name: packet-5
description: The worst mean wait of packets from a leaky bucket, against its size.
params: {sigma: 6, r: 0.5}
sweep:
  r: [0.3, 0.6, 0.9]
  sigma: [1, 5, 10, 15, 20, 25, 30, 35, 40]
nodes:
  - {name: link, capacity: 1}
flows:
  - {name: source, path: [link], source: packets, sigma: sigma, rho: r, packet: 1}
measure: {packet_wait: true}
