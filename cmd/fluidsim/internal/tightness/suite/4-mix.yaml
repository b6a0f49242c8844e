name: mix
description: Two classes of 25 on-off sources at load 0.7, whose bursts differ by a factor of up to 50.
params: {burst_ratio: 10}
sweep: {burst_ratio: [1.5, 3, 5, 10, 20, 50]}
nodes: [{name: link, capacity: 1}]
flows:
  - {name: small, count: 25, path: [link], sigma: 1/burst_ratio, rho: 0.7/50, peak: 2}
  - {name: large, count: 25, path: [link], sigma: 1, rho: 0.7/50, peak: 2}
measure: {overflow: [4], max_delay: true}
