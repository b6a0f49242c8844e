# Admission control at an overflow of 1e-9, far below what counting can see. Try:
#   fluidsim plan voice.yaml --maximize calls --between 10,500
#   fluidsim run voice.yaml
name: voice
description: How many voice calls a link admits at an overflow of 1e-9.
params:
  calls: 240
  rate: 10 Mbit/s
  # The longest that speech may wait in the queue.
  budget: 5 ms
nodes:
  - {name: link, capacity: rate}
flows:
  # G.711 in 20 ms packets is 80 kbit/s with its IP headers. Silences send nothing.
  - {name: speech, count: calls, path: [link], source: markov, peak: 80 kbit/s, mean_on: 350 ms, mean_off: 650 ms}
run: {precision: 2%}
targets:
  - {metric: overflow, node: link, level: rate*budget, below: 1e-9}
