name: office
description: "One buffered link, with calls and backups whose time scales are 1,000 apart."
nodes:
  - {name: wan, capacity: 100 Mbit/s, buffer: 1868 kB}
flows:
  - {name: calls, count: 108, path: [wan], sigma: 200 B, rho: 80 kbit/s, peak: 100 Mbit/s}
  - {name: backup, count: 4, path: [wan], source: markov, sigma: 5 MB, rho: 10 Mbit/s, peak: 50 Mbit/s}
measure: {delay_quantile: [0.9], delay_tail: [50 ms]}
