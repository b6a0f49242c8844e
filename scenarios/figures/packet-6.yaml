name: packet-6
description: The error of the linear approximation to the worst mean wait of packets.
params: {sigma: 6, r: 0.5}
sweep:
  r: [0.3, 0.6, 0.9]
  sigma: [1, 2, 3, 4, 6, 10, 15, 25, 40]
nodes:
  - {name: link, capacity: 1}
flows:
  - {name: source, path: [link], source: packets, sigma: sigma, rho: r, packet: 1}
measure: {packet_wait: true}
