package engine_test

import (
	"context"
	"errors"
	"reflect"
	"runtime"
	"testing"

	"github.com/fluidsim/fluidsim/sim/internal/engine"
	"github.com/fluidsim/fluidsim/sim/internal/engine/stepped"
	"github.com/fluidsim/fluidsim/sim/internal/kernel"
	"github.com/fluidsim/fluidsim/sim/internal/simtest"
	"github.com/fluidsim/fluidsim/topology"
)

// Stepped engines hand their scratch memory on, even when they are stopped.
func TestARunLeavesNothingForTheNext(t *testing.T) {
	span := engine.Span{Warmup: 160, Horizon: 640}
	stopped, stop := context.WithCancel(t.Context())
	stop()
	eachRandomNetwork(t, func(t *testing.T, net *topology.Network) {
		r := newRig(t, net, everything, span)
		step := stepped.Fit(r.setup, 0.25)
		for range 2 { // that empties a sync.Pool
			runtime.GC()
		}
		want := r.tallies(t, r.NewEngine(r.setup, step), 2, 2)
		for seed := range uint64(4) {
			other := newRig(t, simtest.RandomPriorityNetwork(100+seed, true), everything, span)
			other.setup.Parcels = seed%2 == 0
			if _, err := other.NewEngine(other.setup, stepped.Fit(other.setup, 0.25)).Run(stopped, 0, kernel.Lanes); !errors.Is(err, context.Canceled) {
				t.Fatalf("a stopped run gives %v", err)
			}
		}
		if got := r.tallies(t, r.NewEngine(r.setup, step), 2, 2); !reflect.DeepEqual(got, want) {
			t.Error("the tallies differ after other runs")
		}
	})
}
