# Traffic that you spell out, sent once into an empty network. Try:
#   fluidsim run schedule.yaml --set stagger=2ms
name: schedule
description: Eight servers answer a query at once, while a download passes the same port.
params:
  stagger: 0 ms
nodes:
  - {name: port, capacity: 1 Gbit/s}
flows:
  # Each point is a time and the volume sent so far. Two points at one time make a batch.
  - {name: answers, count: 8, path: [port], source: schedule, points: [[stagger, 0 kB], [stagger, 32 kB]]}
  - {name: download, path: [port], source: schedule, points: [[0 ms, 0 kB], [2 ms, 200 kB]]}
measure: {max_delay: true, max_backlog: true}
