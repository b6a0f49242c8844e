name: peak
description: 50 identical on-off sources at load 0.7, with peaks from a tenth of the capacity to 40 times it.
params: {peak_ratio: 2}
sweep: {peak_ratio: [0.1, 0.2, 0.5, 1, 2, 5, 10, 40]}
nodes: [{name: link, capacity: 1}]
flows: [{name: sources, count: 50, path: [link], sigma: 1, rho: 0.7/50, peak: peak_ratio}]
measure: {overflow: [4], max_delay: true}
