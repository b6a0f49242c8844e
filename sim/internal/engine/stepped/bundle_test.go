package stepped

import (
	"fmt"
	"math"
	"testing"

	"github.com/fluidsim/fluidsim/internal/model"
	"github.com/fluidsim/fluidsim/sim/internal/engine"
	"github.com/fluidsim/fluidsim/sim/internal/kernel"
	"github.com/fluidsim/fluidsim/sim/internal/probe"
	"github.com/fluidsim/fluidsim/sim/internal/simtest"
	"github.com/fluidsim/fluidsim/sim/internal/traffic"
	"github.com/fluidsim/fluidsim/sources"
	"github.com/fluidsim/fluidsim/topology"
)

// watching has each flow watch levels of its own, at every hop and from end to end.
func watching(t *testing.T, spec *topology.Network, span engine.Span) engine.Setup {
	t.Helper()
	net := model.Compile(spec)
	profiles, err := traffic.Profiles(net)
	if err != nil {
		t.Fatal(err)
	}
	form := probe.NewForm(net)
	for i, hop := range net.Hops {
		own := 1 + float64(hop.Flow.Index%3)/8
		levels := []float64{0.1 * own, 0.4 * own, own, 2 * own, 4 * own}
		if form.Hops[i].Wait.Watch(levels...); hop.Ends != nil && hop.Parent != nil {
			form.Paths[hop.Ends.Index].Wait.Watch(levels...)
		}
	}
	return engine.Setup{Net: net, Profiles: profiles, Form: form, Seed: 5, Span: span, Parcels: true}
}

// compareWithAlone holds the sums of each replication to those with no bundles, within a share of the flow's fluid.
func compareWithAlone(t *testing.T, setup engine.Setup, step, limit float64) (stretches float64) {
	t.Helper()
	kernels := kernel.Named(kernel.Available()[0])
	bundled := New(setup, step, kernels)
	var all [2][]*probe.Sample
	for i, e := range []*Engine{bundled, withBundles(make(bundles, len(setup.Net.Flows)), setup, step, kernels)} {
		var err error
		if all[i], err = e.Run(t.Context(), 0, kernel.Lanes); err != nil {
			t.Fatal(err)
		}
	}
	near := func(name string, index int, of func(*probe.Sample) (sum, scale float64)) {
		apart, whole := 0.0, 0.0
		for lane := range kernel.Lanes {
			got, _ := of(all[0][lane])
			want, scale := of(all[1][lane])
			apart, whole = apart+math.Abs(got-want), whole+scale
		}
		if !(apart <= limit*whole) {
			t.Errorf("%s %d: the replications are %.2g of their fluid apart", name, index, apart/whole)
		}
	}
	for i, hop := range setup.Net.Hops {
		near("offered", i, func(s *probe.Sample) (_, _ float64) { return s.Hops[i].Offered, s.Hops[i].Offered })
		near("lost", i, func(s *probe.Sample) (_, _ float64) { return s.Hops[i].Lost, s.Hops[i].Offered })
		near("waited", i, func(s *probe.Sample) (_, _ float64) { return s.Hops[i].Waited, s.Hops[i].Offered + s.Hops[i].Waited })
		for n := range setup.Form.Hops[i].Wait.Levels {
			near("tail", i, func(s *probe.Sample) (_, _ float64) { return s.Hops[i].Wait.Above[n], s.Hops[i].Offered })
			if hop.Ends != nil && hop.Parent != nil {
				near("whole tail", i, func(s *probe.Sample) (_, _ float64) { return s.Paths[hop.Ends.Index].Wait.Above[n], s.Hops[i].Offered })
			}
		}
	}
	return bundled.work[engine.Stretch]
}

// The limit is about the share of a burst that is served in one step, since the two place fluid differently within a step.
func TestFlowsFareInABundleAsTheyDoAlone(t *testing.T) {
	stretches := 0.0
	for seed := range *simtest.Networks {
		for _, net := range []*topology.Network{simtest.RandomNetwork(seed, seed%2 == 1), simtest.RandomPriorityNetwork(seed, seed%2 == 1)} {
			stretches += compareWithAlone(t, watching(t, simtest.Crowded(*net), engine.Span{Warmup: 16, Horizon: 256}), 1.0/32, 0.03)
		}
	}
	if stretches < 1e4 {
		t.Errorf("only %g stretches were traced", stretches)
	}
}

// tandemOf has so many flows of a source pass three nodes.
func tandemOf(flows int, source sources.Source) *topology.Network {
	net := &topology.Network{Nodes: []topology.Node{{Name: "a", Capacity: 1}, {Name: "b", Capacity: 0.9}, {Name: "c", Capacity: 0.8}}}
	for i := range flows {
		net.Flows = append(net.Flows, topology.Flow{Name: fmt.Sprint(i), Count: 1, Path: []string{"a", "b", "c"}, Source: source})
	}
	return net
}

// A batch is mixed with one step of the tracer, and takes hundreds to leave. It would show any drift in the tracer's count.
func TestBatchesKeepTheirPlaceThroughALongRun(t *testing.T) {
	net := tandemOf(6, simtest.OnOff(3, 0.1, math.Inf(1)))
	if compareWithAlone(t, watching(t, net, engine.Span{Warmup: 1024, Horizon: 128}), 1.0/128, 0.01) == 0 {
		t.Error("no flows were bundled")
	}
}

func TestABundleKeepsItsRatesThroughAFarWiderFirstNode(t *testing.T) {
	net := tandemOf(20, simtest.OnOff(1, 0.03, 0.3))
	net.Nodes[0].Capacity = 1e11
	if compareWithAlone(t, watching(t, net, engine.Span{Horizon: 256}), 1.0/16, 0.03) == 0 {
		t.Error("no flows were bundled")
	}
}

// The latencies last for several blocks, and end within one.
func TestStretchesSitOutALongLatency(t *testing.T) {
	net := tandemOf(20, simtest.OnOff(1, 0.03, 0.3))
	net.Nodes[0].Propagation, net.Nodes[1].Latency = 100, 70
	setup := watching(t, net, engine.Span{Warmup: 40, Horizon: 512})
	compareWithAlone(t, setup, 1.0/16, 0.03)
	e := New(setup, 1.0/16, kernel.Named(kernel.Available()[0]))
	if _, err := e.Run(t.Context(), 0, kernel.Lanes); err != nil {
		t.Fatal(err)
	}
	trail, near := &e.tracers[1].arriving, 0
	for _, r := range trail.riders {
		near += len(r.list)
	}
	if far := len(trail.far.Items()); far < 2*near {
		t.Errorf("each block looks through %d stretches, and is spared %d", near, far)
	}
}

// The bundle's lines would fit, and a pilot leaves latencies out. But millions of bursts would be under way.
func TestNoStepSuitsMoreStretchesThanFit(t *testing.T) {
	for propagation, want := range map[float64]bool{100: true, 50000: false} {
		net := tandemOf(500, simtest.OnOff(0.1, 0.001, 0.01))
		net.Nodes[0].Propagation = propagation
		if got := Suits(watching(t, net, engine.Span{Warmup: propagation, Horizon: propagation}), 1, 1); got != want {
			t.Errorf("with a propagation of %g, got %t", propagation, got)
		}
	}
}

// Pilots give all flows the same levels, and their forecast must hold once each has its own.
func TestAFlowReadsNoLevelsButItsOwn(t *testing.T) {
	setup := watching(t, tandemOf(40, simtest.OnOff(1, 0.015, 0.3)), engine.Span{Horizon: 256})
	for i, hop := range setup.Net.Hops {
		for n := range setup.Form.Hops[i].Wait.Levels {
			setup.Form.Hops[i].Wait.Levels[n] *= 1 + float64(hop.Flow.Index)/100
		}
	}
	setup.Form.Paths = make([]probe.Path, len(setup.Form.Paths))
	e := New(setup, 1.0/16, kernel.Named(kernel.Available()[0]))
	if _, err := e.Run(t.Context(), 0, kernel.Lanes); err != nil {
		t.Fatal(err)
	}
	if each := e.work[engine.Rung] / e.work[engine.Stretch]; !(each > 0 && each <= 5) {
		t.Errorf("a stretch is read %g times for its 5 levels", each)
	}
}
