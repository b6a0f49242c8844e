# Strict priority keeps speech out of the queue that backups build. Try:
#   fluidsim run priority.yaml --check
#   fluidsim run priority.yaml --check --set urgency=0
name: priority
description: Voice goes ahead of bulk traffic on an uplink.
params:
  # The higher number is served first. At 0, the link is FIFO for both flows.
  urgency: 1
nodes:
  # A frame in progress is not interrupted, which the worst case allows for.
  - {name: uplink, capacity: 20 Mbit/s, max_packet: 1500 B}
flows:
  # A call sends 200 B every 20 ms.
  - {name: voice,  priority: urgency, count: 30, path: [uplink], sigma: 200 B, rho: 80 kbit/s}
  - {name: backup, count: 6, path: [uplink], sigma: 64 kB, rho: 2 Mbit/s, peak: 100 Mbit/s}
measure:
  max_delay: true
run: {precision: 2%}
targets:
  - {metric: max_delay, flow: voice, below: 5 ms}
  - {metric: mean_delay, flow: backup, below: 50 ms}
