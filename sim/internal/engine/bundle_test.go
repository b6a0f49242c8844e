package engine_test

import (
	"fmt"
	"math"
	"reflect"
	"testing"

	"github.com/fluidsim/fluidsim/metrics"
	"github.com/fluidsim/fluidsim/sim/internal/engine"
	"github.com/fluidsim/fluidsim/sim/internal/kernel"
	"github.com/fluidsim/fluidsim/sim/internal/simtest"
	"github.com/fluidsim/fluidsim/sources"
	"github.com/fluidsim/fluidsim/topology"
)

func eachCrowdedRig(t *testing.T, check func(t *testing.T, r rig)) {
	eachRandomNetwork(t, func(t *testing.T, net *topology.Network) {
		r := newRig(t, simtest.Crowded(*net), everything, engine.Span{Warmup: 16, Horizon: 128})
		r.setup.Parcels = true
		check(t, r)
	})
}

func TestBundlesGiveEachFlowItsExactValues(t *testing.T) {
	stretches := 0.0
	eachCrowdedRig(t, func(t *testing.T, r rig) {
		e := r.NewEngine(r.setup, 1.0/256)
		got, want := r.tallies(t, e, kernel.Lanes, kernel.Lanes), r.tallies(t, r.NewEngine(r.setup, 0), kernel.Lanes, 1)
		stretches += e.Work()[engine.Stretch]
		if largest, where := r.largestError(got, want); !(largest < 0.01) {
			t.Error(where)
		}
	})
	if stretches < 1e4 {
		t.Errorf("only %g stretches were traced", stretches)
	}
}

// A bundle's reading of its tracer depends on which steps any lane has picked, and its values must not.
func TestABundleIsTheSameInAnyCompanyAndWithAnyKernel(t *testing.T) {
	eachCrowdedRig(t, func(t *testing.T, r rig) {
		want := r.tallies(t, r.NewEngine(r.setup, 1.0/32), 4, 1)
		for _, r.Kernel = range kernel.Available() {
			if got := r.tallies(t, r.NewEngine(r.setup, 1.0/32), 4, 4); !reflect.DeepEqual(got, want) {
				t.Errorf("%s side by side differs from one replication at a time", r.Kernel)
			}
		}
	})
}

// chainOf has so many flows, of 64 sources in all and a steady rate, pass a chain.
func chainOf(nodes, flows int) *topology.Network {
	net, path := &topology.Network{}, []string(nil)
	for i := range nodes {
		path = append(path, fmt.Sprint("n", i))
		net.Nodes = append(net.Nodes, topology.Node{Name: path[i], Capacity: 1 - 0.2*float64(i)/float64(nodes)})
	}
	for i := range flows {
		net.Flows = append(net.Flows,
			topology.Flow{Name: fmt.Sprint("f", i), Count: 64 / flows, Path: path, Source: simtest.OnOff(2, 0.5/64, 0.5)},
			topology.Flow{Name: fmt.Sprint("steady", i), Count: 1, Path: path, Source: sources.Constant{Rho: 0.1 / float64(flows)}})
	}
	return net
}

func workOf(t *testing.T, net *topology.Network) *engine.Work {
	t.Helper()
	r := newRig(t, net, metrics.Request{DelayTail: []float64{3}}, engine.Span{Horizon: 1024})
	r.setup.Parcels = true
	e := r.NewEngine(r.setup, 1.0/16)
	r.tallies(t, e, kernel.Lanes, kernel.Lanes)
	return e.Work()
}

func TestTheWorkOfAStepDoesNotGrowWithTheFlows(t *testing.T) {
	few, many := workOf(t, chainOf(3, 8)), workOf(t, chainOf(3, 64))
	for _, task := range []engine.Task{engine.InputStep, engine.WeighStep, engine.TableStep, engine.LookupStep, engine.SpreadStep, engine.TailStep} {
		if many[task] > 1.1*few[task] {
			t.Errorf("%s is counted %g times with 16 flows, and %g times with 128", taskNames[task], few[task], many[task])
		}
	}
}

// Each queue cuts a steady flow's stretch where its block ends.
func TestStretchesDoNotMultiplyAlongAPath(t *testing.T) {
	short, long := workOf(t, chainOf(4, 8))[engine.Stretch]/4, workOf(t, chainOf(32, 8))[engine.Stretch]/32
	if !(math.Abs(long/short-1) < 0.2) {
		t.Errorf("a node sees %g stretches in a chain of 4, and %g in one of 32", short, long)
	}
}

// BenchmarkFlowsOnARoute names the same traffic as ever more flows. An operation is a block of coarse replications.
func BenchmarkFlowsOnARoute(b *testing.B) {
	for _, flows := range []int{1, 8, 64} {
		b.Run(fmt.Sprint(2*flows), func(b *testing.B) {
			r := newRig(b, chainOf(3, flows), metrics.Request{DelayTail: []float64{3}}, engine.Span{Horizon: 4096})
			r.setup.Parcels = true
			for e := r.NewEngine(r.setup, 1.0/16); b.Loop(); {
				r.tallies(b, e, kernel.Lanes, kernel.Lanes)
			}
		})
	}
}
