// Package fluidsim simulates networks of FIFO fluid queues, and sets each value
// beside the analytic bounds that apply to it, as the command in cmd/fluidsim does.
// Load a file with package scenarios, give it to [Run] or [Bounds], and read the
// document of package results, or write it with [WriteTable] or [WriteReport].
//
// To work without a file, describe the network with packages sources, topology and
// metrics. Package sim simulates it and package bounds bounds it, in the same order of rows.
package fluidsim
