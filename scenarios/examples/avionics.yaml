# Each node is an output port, and each flow a virtual link: one frame in every period. Try:
#   fluidsim bounds avionics.yaml --check
#   fluidsim run avionics.yaml
name: avionics
description: A small avionics network, with multicast, two priorities and deadlines.
params:
  link: 100 Mbit/s
  frame: 1500 B
nodes:
  # The ports of the senders.
  - {name: sensors,  capacity: link}
  - {name: computer, capacity: link, max_packet: frame}
  - {name: camera,   capacity: link}
  # The ports of the two switches, named for where they lead.
  - {name: trunk,        capacity: link, latency: 16 us, max_packet: frame}
  - {name: to-computer,  capacity: link, latency: 16 us}
  - {name: to-display,   capacity: link, latency: 16 us, max_packet: frame}
  - {name: to-actuators, capacity: link, latency: 16 us}
flows:
  # The port of the sensors carries each frame once, for both receivers.
  - name: air-data
    priority: 1
    count: 4
    sigma: 200 B
    rho: 200 B / 2 ms
    path: [sensors, to-computer]
    multicast:
      - {name: air-data-display, path: [sensors, trunk, to-display]}
  - {name: commands, priority: 1, count: 3, path: [computer, trunk, to-actuators], sigma: 120 B, rho: 120 B / 1 ms}
  - {name: maps,  count: 4,  path: [computer, trunk, to-display], sigma: frame, rho: frame / 4 ms}
  - {name: video, count: 12, path: [camera, trunk, to-display],   sigma: frame, rho: frame / 4 ms}
measure:
  max_delay: true
run: {precision: 2%}
targets:
  - {metric: max_delay, flow: commands, below: 500 us}
  - {metric: max_delay, flow: air-data-display, below: 500 us}
  - {metric: max_delay, flow: video, below: 4 ms}
