name: precision
nodes: [{name: link, capacity: 1}]
flows: [{name: f, count: 20, path: [link], source: exp-off, sigma: 1, rho: 0.03, peak: 0.5}]
run: {seed: 7, precision: 0.3%}
