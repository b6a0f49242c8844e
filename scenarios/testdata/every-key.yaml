format: 1
name: every key
description: One of everything.
params: {n: 4, c: 10 Mbit/s, share: c/100}
sweep:
  n: [2, 4]
  c: {from: 10 Mbit/s, to: 1 Gbit/s, points: 3, scale: log}
nodes:
  - {name: a, capacity: c, buffer: 64 KiB, latency: 2 ms, propagation: 5 ms, line_rate: 2*c}
  - {name: b, capacity: 1Gbps}
flows:
  - {name: onoff, count: n/2, path: [a, b], sigma: 1500 B, rho: share, peak: c, plateau: 250 us, phase: aligned}
  - {name: extremal, path: [a], source: extremal, sigma: 1 kbit, rho: 1 kbit/s, phase: interleaved, maximize: overflow, level: 3 kbit}
  - name: exp-off
    path: [b]
    source: exp-off
    sigma: 2 kbit
    rho: 1 kbit/s
    shape: {sigma: 1 kbit, rho: 2 kbit/s, peak: 3 kbit/s}
  - {name: markov, path: [b], source: markov, peak: 60 kbit/s, mean_on: 500 ms, mean_off: 1 s}
  - {name: constant, path: [b], source: constant, rho: 1 kB/s}
  - {name: packets, path: [b], source: packets, sigma: 3 kB, rho: 8 kbit/s, packet: 1 kB}
  - {name: modulated, path: [b], source: modulated, transitions: [[0.5, 0.5], [1/4, 3/4]], arrivals: [{0: 1}, {0: 25%, 2 B: 75%}]}
  - {name: trace, path: [b], source: trace, file: trace.csv, time_column: 1, size_column: bits, time_unit: ms, size_unit: bit, rho: 2x}
  - {name: declared, path: [b], sbb: {rate: 1 kbit/s, terms: [{factor: 2, decay: 1/(2 kbit)}, {factor: 0.1, decay: 0.3, shape: 0.5}]}}
measure:
  overflow: {from: 1 kbit, to: 3 kbit, points: 3}
  freeze_out: 1 kB
  delay_tail: [1 ms]
  delay_quantile: [99%, 0.5]
  max_delay: true
  packet_wait: true
  burstiness: true
run: {seed: 7, precision: 2%, budget: 2 min, max_replications: 1e4, replications: 100, horizon: 1 min, warmup: 0, step: 1 ms, engine: exact, slot: 1 ms, rare: "off"}
targets:
  - {metric: overflow, node: a, level: 5 kbit, below: 1e-6}
  - {metric: max_backlog, node: b, below: 1 MB}
  - {metric: mean_delay, flow: onoff, below: 20 ms}
bounds:
  - {name: mine, metric: delay_tail, node: a, flow: onoff, kind: approximation, formula: exp(-level / 1 ms)}
plots:
  - {metric: delay_tail, against: c, node: a, flow: onoff, level: 1 ms, title: Tail, x_scale: log, y_scale: linear,
     x_label: Rate, y_label: Share, bounds: [mine, tfa]}
