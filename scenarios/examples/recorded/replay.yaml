# A trace is replayed in a loop, each copy from its own random offset.
# "fluidsim fit frames.csv" shows the token buckets that this one keeps to.
name: replay
description: Twelve copies of a recorded video stream share a link.
nodes:
  - {name: link, capacity: 20 Mbit/s}
flows:
  # file is relative to this scenario. rho picks the bucket that the worst-case bounds use.
  - {name: video, count: 12, path: [link], source: trace, file: frames.csv, rho: 1.5x}
measure:
  max_delay: true
  delay_tail: [10 ms]
run: {precision: 2%}
