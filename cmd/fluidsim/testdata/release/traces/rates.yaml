name: rates
nodes: [{name: link, capacity: 10 Mbit/s}]
flows: [{name: f, count: 2, path: [link], source: trace, file: rates.csv}]
run: {replications: 20}
