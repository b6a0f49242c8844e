name: times
nodes: [{name: link, capacity: 10 Mbit/s}]
flows: [{name: f, count: 2, path: [link], source: trace, file: times.csv}]
run: {replications: 20}
