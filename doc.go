// Package fluidsim is the root of a library that simulates networks of FIFO
// fluid queues, and gives the analytic bounds that apply to them. It holds no
// code: the example shows how the packages below it fit together.
//
//   - sources, topology and metrics describe traffic, a network and what to measure.
//   - sim simulates the network, and bounds bounds it. Both answer in the same order.
//   - scenarios reads a network from a YAML file.
//   - results judges bounds against estimates, and writes them as JSON or CSV.
//
// The program is in cmd/fluidsim.
package fluidsim
