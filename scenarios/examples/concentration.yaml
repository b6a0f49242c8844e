# Sizing for a mean delay. Try:
#   fluidsim plan concentration.yaml --minimize uplink --between 400Mbit/s,5Gbit/s
#   fluidsim run concentration.yaml
name: concentration
description: The uplink that a concentration network needs for a mean delay of 1 ms.
params:
  uplink: 700 Mbit/s
  access: 500 Mbit/s
nodes:
  - {name: north, capacity: access}
  - {name: south, capacity: access}
  - {name: hub, capacity: uplink}
flows:
  # Each subscriber is policed by a dual leaky bucket, and is taken to empty it once a period.
  - {name: north-homes, count: 100, path: [north, hub], sigma: 16 kB, rho: 2 Mbit/s, peak: 500 Mbit/s}
  - {name: south-homes, count: 60,  path: [south, hub], sigma: 16 kB, rho: 2 Mbit/s, peak: 500 Mbit/s}
  - {name: offices,     count: 20,  path: [south, hub], sigma: 64 kB, rho: 8 Mbit/s, peak: 1 Gbit/s}
targets:
  - {metric: mean_delay, node: hub, below: 1 ms}
