// Package traces reads recorded traffic, from delimited text or packet
// captures, and fits token buckets to it.
package traces

import "errors"

// Options say how to read a text trace. The zero value detects what it can.
type Options struct {
	// TimeColumn and SizeColumn are a number from 1, or a name in the header.
	TimeColumn, SizeColumn string
	// TimeUnit and SizeUnit are units such as "ms" and "bit". They default to
	// what the header says, and then to seconds and bytes.
	TimeUnit, SizeUnit string
	// Packet, if positive, is the size in bits of every record.
	Packet float64
	// InScenario makes messages name a scenario's keys (time_column) in place
	// of the flags of fit (--time-column).
	InScenario bool
}

// Trace is at least two instantaneous batches that span some time.
type Trace struct {
	// Times are seconds since the first record, in order, and Sizes are bits.
	Times, Sizes []float64
	// Format says how the file was understood.
	Format string
	// Warnings name what was left out or looks wrong.
	Warnings []string
}

// Read reads the trace in a file. Every error is the input's fault, and names the file.
func Read(path string, options Options) (*Trace, error) {
	return nil, errors.New(path + ": traces cannot be read yet")
}
