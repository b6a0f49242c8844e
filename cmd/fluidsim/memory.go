package main

import (
	"os"
	"runtime/debug"
	"runtime/metrics"
)

const (
	// largeHeap is the live bytes from which memory matters more than the time of a few more collections.
	largeHeap = 16 << 20
	// leanPercent is the garbage that may then gather, as a share of what is live. Go's usual 100 suits
	// programs that allocate all the time, and a simulation under way hardly does.
	leanPercent = 25
)

// keepLean has garbage collected sooner once the heap is large, unless the user has set GOGC.
func keepLean() {
	live := []metrics.Sample{{Name: "/gc/heap/live:bytes"}, {Name: "/gc/gogc:percent"}}
	if metrics.Read(live); live[0].Value.Uint64() > largeHeap && live[1].Value.Uint64() > leanPercent && os.Getenv("GOGC") == "" {
		debug.SetGCPercent(leanPercent)
	}
}
