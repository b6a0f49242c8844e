package engine_test

import (
	"fmt"
	"math"
	"slices"
	"testing"

	"github.com/fluidsim/fluidsim/metrics"
	"github.com/fluidsim/fluidsim/sim/internal/engine"
	"github.com/fluidsim/fluidsim/sim/internal/engine/exact"
	"github.com/fluidsim/fluidsim/sim/internal/engine/frames"
	"github.com/fluidsim/fluidsim/sim/internal/probe"
	"github.com/fluidsim/fluidsim/sim/internal/simtest"
	"github.com/fluidsim/fluidsim/sources"
	"github.com/fluidsim/fluidsim/topology"
)

// compareFrames holds two replications of the engine for frames to those of the general one.
func compareFrames(t *testing.T, name string, net *topology.Network, span engine.Span) {
	t.Helper()
	r := newRig(t, net, metrics.Request{}, span)
	r.setup.Form = probe.NewForm(r.Net)
	quick, general := frames.New(r.setup), exact.New(r.setup)
	for index := range 2 {
		got, err := quick.Run(t.Context(), index, 1)
		want, otherErr := general.Run(t.Context(), index, 1)
		if err != nil || otherErr != nil {
			t.Fatal(name, err, otherErr)
		}
		near := func(what string, got, want float64) {
			if !(math.Abs(got-want) <= 1e-9*(1+want)) {
				t.Errorf("%s, replication %d: %s is %.12g, and %.12g event by event", name, index, what, got, want)
			}
		}
		for i, hop := range want[0].Hops {
			near("offered", got[0].Hops[i].Offered, hop.Offered)
			near("lost", got[0].Hops[i].Lost, hop.Lost)
			near("waited", got[0].Hops[i].Waited, hop.Waited)
		}
		for i, q := range want[0].Queues {
			near("area", got[0].Queues[i].Area, q.Area)
		}
		for i, shaper := range want[0].Shapers {
			near("shaping", got[0].Shapers[i].Area, shaper.Area)
		}
	}
}

func TestFramesGiveTheSumsOfTheirEvents(t *testing.T) {
	changes := map[string]func(i int, f *topology.Flow){
		"any traffic": func(int, *topology.Flow) {},
		"light batches": func(i int, f *topology.Flow) {
			f.Shape, f.Source = nil, simtest.OnOff(1+float64(i)/3, f.Source.MeanRate()/3, math.Inf(1))
		},
		"bursts at one instant": func(i int, f *topology.Flow) {
			size := 1 + float64(i)/3
			f.Shape, f.Source = nil, simtest.Aligned(simtest.OnOff(size, size/float64(50*(1+i%2)), []float64{math.Inf(1), math.Inf(1), 3}[i%3]))
		},
	}
	for seed := range 4 * *simtest.Networks {
		for name, change := range changes {
			net := simtest.RandomPriorityNetwork(seed, seed%2 == 1)
			// The middle priority may close a cycle.
			net.Flows = slices.DeleteFunc(net.Flows, func(f topology.Flow) bool { return f.Priority == 0 })
			for i := range net.Flows {
				net.Flows[i].Priority = 0
				change(i, &net.Flows[i])
			}
			if buffer := net.Nodes[0].Buffer; buffer != nil && seed%8 == 1 {
				*buffer = 0
			}
			if len(net.Flows) > 0 { // the longer spans take several turns
				compareFrames(t, fmt.Sprint(name, " in network ", seed), net, engine.Span{Warmup: float64(seed % 3 * 2000), Horizon: 4096})
			}
		}
	}
}

// The bursts reach the last node within one bucket, and in the reverse of the order in which they were sent.
func TestCrowdedFramesAreSorted(t *testing.T) {
	net := &topology.Network{Nodes: []topology.Node{{Name: "last", Capacity: 7}}}
	for i := range 60 {
		name := fmt.Sprint(i)
		net.Nodes = append(net.Nodes, topology.Node{Name: name, Capacity: 10, Latency: float64(60-i) / 100})
		net.Flows = append(net.Flows, topology.Flow{Name: name, Count: 1, Path: []string{name, "last"}, Source: simtest.Aligned(simtest.OnOff(1, 1e-6, 2))})
	}
	compareFrames(t, "one burst each", net, engine.Span{Horizon: 5e4})
}

func TestCutsDoNotPileUpAlongAPath(t *testing.T) {
	source := sources.ExpOff{Sigma: 1, Rho: 0.02, Peak: 2}
	net := &topology.Network{Flows: []topology.Flow{{Name: "through", Count: 10, Source: source}}}
	for i := range 100 {
		name := fmt.Sprint(i)
		net.Nodes, net.Flows[0].Path = append(net.Nodes, topology.Node{Name: name, Capacity: 1}), append(net.Flows[0].Path, name)
		net.Flows = append(net.Flows, topology.Flow{Name: name, Count: 20, Path: []string{name}, Source: source})
	}
	r := newRig(t, net, metrics.Request{}, engine.Span{Horizon: 1000})
	quick, general := frames.New(r.setup), exact.New(r.setup)
	r.tallies(t, quick, 1, 1)
	r.tallies(t, general, 1, 1)
	if count, events := quick.Work()[engine.Frame], general.Work()[engine.Event]; count > events {
		t.Errorf("%g frames stand for %g changes of rate", count, events)
	}
}

func TestFramesSuitOnlySumsOfFewFlowsAtOnce(t *testing.T) {
	for name, c := range map[string]struct {
		change  func(net *topology.Network)
		request metrics.Request
	}{
		"":           {change: func(*topology.Network) {}},
		"a tail":     {func(*topology.Network) {}, metrics.Request{Overflow: []float64{1}}},
		"priorities": {change: func(net *topology.Network) { net.Flows[0].Priority = 1 }},
		"slots":      {change: func(net *topology.Network) { net.Slot = 1 }},
		"latency": {change: func(net *topology.Network) {
			net.Nodes[0].Latency, net.Flows[0].Path = 1e6, []string{"link", "next"}
			net.Nodes = append(net.Nodes, topology.Node{Name: "next", Capacity: 1})
		}},
		"a trace": {change: func(net *topology.Network) {
			net.Flows[0].Source = sources.Trace{Times: []float64{0, 10, 30}, Sizes: []float64{1, 2, 1}}
		}},
		"steady flows": {change: func(net *topology.Network) {
			for i := range net.Flows {
				net.Flows[i].Source = simtest.OnOff(1, 0.1, 0.11)
			}
		}},
	} {
		net := oneLink(1, slices.Repeat([]sources.OnOff{simtest.OnOff(1, 0.1, math.Inf(1))}, 12)...)
		c.change(net)
		r := newRig(t, net, c.request, engine.Span{Horizon: 100})
		if _, got := r.NewEngine(r.setup, 0).(*frames.Engine); got != (name == "") {
			t.Errorf("with %q, frames are taken: %v", name, got)
		}
	}
}
