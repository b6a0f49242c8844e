name: packets
description: Three packet sources at load 0.7, with random token clocks and buckets of 1 to 30 tokens.
params: {tokens: 3}
sweep: {tokens: [1, 2, 3, 5, 10, 30]}
nodes: [{name: link, capacity: 1}]
flows: [{name: sources, count: 3, path: [link], source: packets, sigma: tokens, rho: 0.7/3, packet: 1}]
measure: {packet_wait: true}
