// Package sim simulates networks of FIFO fluid queues.
package sim
