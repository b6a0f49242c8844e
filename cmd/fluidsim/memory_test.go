package main

import (
	"runtime"
	"runtime/debug"
	"testing"
)

func TestALargeHeapIsKeptLeanUnlessTheUserSaysOtherwise(t *testing.T) {
	defer debug.SetGCPercent(debug.SetGCPercent(100))
	held := make([]byte, 64<<20)
	runtime.GC()
	for setting, want := range map[string]int{"": 25, "100": 100} {
		t.Setenv("GOGC", setting)
		keepLean()
		if got := debug.SetGCPercent(100); got != want {
			t.Errorf("with GOGC=%q, the collector is at %d%%", setting, got)
		}
	}
	runtime.KeepAlive(held)
}
