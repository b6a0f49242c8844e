//go:build !unix

package main

import (
	"math"
	"os"
)

// peakMemory is unknown here: the state of a finished process does not hold it.
func peakMemory(*os.ProcessState) float64 { return math.NaN() }
