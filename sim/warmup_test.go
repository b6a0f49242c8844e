package sim_test

import (
	"fmt"
	"math"
	"testing"

	"github.com/fluidsim/fluidsim/metrics"
	"github.com/fluidsim/fluidsim/sim"
	"github.com/fluidsim/fluidsim/sources"
	"github.com/fluidsim/fluidsim/topology"
)

// Replications that measure for an instant show whatever is left of the empty start.
func TestTheWarmupForgetsTheEmptyStart(t *testing.T) {
	poisson := func(sigma, rho float64) sources.Source { return sources.ExpOff{Sigma: sigma, Rho: rho, Peak: inf} }
	shaped := func(source sources.Source, rho float64) *topology.Network {
		f := flow("f", 1, source)
		f.Shape = &sources.Envelope{Sigma: 0.01, Rho: rho, Peak: 1}
		return link(2, f)
	}
	// A second route of another length makes the delay matter.
	withShortCut := func(net *topology.Network) *topology.Network {
		net.Nodes = append(net.Nodes, topology.Node{Name: "c", Capacity: 1})
		net.Nodes[2].Latency = 1
		net.Flows = append(net.Flows, flow("round", 1, sources.Constant{Rho: 1e-6}, "a", "c", "b"))
		return net
	}
	far := tandem(2, 1, flow("f", 1, onOff(1, 0.5, 2), "a", "b"))
	far.Nodes[0].Propagation = 100
	farBehindAQueue := tandem(1, 2, flow("f", 1, poisson(1, 0.7), "a", "b"))
	farBehindAQueue.Nodes[0].Propagation = 400
	farBehindABatch := tandem(1, 2, flow("f", 1, onOff(9, 0.9, inf), "a", "b"))
	farBehindABatch.Nodes[0].Propagation = 400
	thinned := buffered(tandem(1, 0.5, flow("f", 1, poisson(1, 1.2), "a", "b")), 0.6)
	thinned.Nodes[1].Buffer = new(30.0)

	for name, c := range map[string]struct {
		net          *topology.Network
		replications int
		horizon      float64
	}{
		"Poisson batches":               {mm1(0.5), 1000, 1},
		"a slowly filling buffer":       {buffered(link(1, flow("f", 1, onOff(1, 1.05, inf))), 50), 32, 1},
		"periodic sources at load 1":    {buffered(link(1, flow("f", 4, onOff(1, 0.125, inf)), flow("g", 4, onOff(math.Sqrt2, 0.125, inf))), 5), 200, 1},
		"Poisson batches at load 1":     {buffered(mm1(1), 8), 200, 1},
		"a load thinned upstream":       {thinned, 100, 5},
		"long bursts in a small buffer": {buffered(link(1, flow("f", 4, sources.Markov{Sigma: 40, Rho: 0.2, Peak: 0.5})), 2), 400, 2},
		"a long link":                   {withShortCut(far), 100, 1},
		"a long link behind a queue":    {withShortCut(farBehindAQueue), 200, 2},
		"a long link behind a batch":    {withShortCut(farBehindABatch), 200, 2},
		"a shaped periodic source":      {shaped(onOff(5, 0.25, inf), 0.3), 400, 2},
		"shaped Poisson batches":        {shaped(poisson(1, 0.3), 0.5), 400, 2},
	} {
		t.Run(name, func(t *testing.T) {
			options := sim.Options{Engine: "exact", Rare: "off", Replications: c.replications, Horizon: c.horizon}
			request := metrics.Request{DelayTail: []float64{402}}
			usual := mustRun(t, c.net, request, options)
			options.Warmup = new(2*usual.Warmup + 1000)
			for i, want := range mustRun(t, c.net, request, options).Estimates {
				// The lower halves are not raised for what was not seen.
				got := usual.Estimates[i]
				if !(math.Abs(got.Value-want.Value) <= 2*math.Hypot(got.Value-got.Low, want.Value-want.Low)+got.StepError) {
					t.Errorf("%v is %g after %g, and %g later", got.Key, got.Value, usual.Warmup, want.Value)
				}
			}
		})
	}
}

// A batch of 1000 every 2000 takes far longer to drain than the small traffic takes to settle.
func TestTheWarmupReachesBackToALargeBurst(t *testing.T) {
	net := link(1, flow("large", 1, aligned(onOff(1000, 0.5, inf))), flow("small", 1, aligned(onOff(math.Sqrt2*1e-3, 1e-3, inf))))
	// The batch leaves a triangle of height 1000 and base 1000/0.999.
	e, want := estimateOf(t, net, atLink(metrics.MeanBacklog, 0), sim.Options{Engine: "exact", Replications: 100}), 250/0.999
	if math.Abs(e.Value-want) > min(e.High-e.Low, 0.2*want) {
		t.Errorf("got %+v, want %g", e, want)
	}
}

// Each batch fills the buffer, so the backlog is 1 less the time since the last.
// The first batch may come late, however fast the buffer fills on average.
func TestAnOverloadedBufferIsLeftToFillByChanceToo(t *testing.T) {
	net := buffered(link(1, flow("f", 1, sources.ExpOff{Sigma: 1, Rho: 50, Peak: inf})), 1)
	e := estimateOf(t, net, atLink(metrics.MeanBacklog, 0), sim.Options{Engine: "exact", Replications: 4000, Horizon: 0.01})
	if !(math.Abs(e.Value-0.98) < e.High-e.Low) {
		t.Errorf("got %+v, want 0.98", e)
	}
}

// Half of each batch is lost at a. The rest fills b at a rate of 0.01, and then keeps
// it between 49.505 and 50.
func TestABufferBehindALossIsLeftToFill(t *testing.T) {
	net := buffered(tandem(2, 0.99, flow("f", 1, aligned(onOff(2, 2, inf)), "a", "b")), 1)
	net.Nodes[1].Buffer = new(50.0)
	if e := estimateOf(t, net, at(metrics.MeanBacklog, "b", "", 0), sim.Options{}); !(49.505 < e.Value && e.Value < 50) {
		t.Errorf("got %+v", e)
	}
}

// Nothing queues, so only the bursts themselves need a warm-up.
func TestABurstIsMeasuredFromItsBeginning(t *testing.T) {
	net := link(1, flow("f", 1, onOff(2, 0.45, 0.5)))
	if e := estimateOf(t, net, at(metrics.Burstiness, "link", "f", 0), sim.Options{Replications: 1}); !(math.Abs(e.Value-2) < 1e-9) {
		t.Errorf("got %+v, want σ", e)
	}
}

// Large aligned batches have a mean backlog of 25 only over whole periods.
func TestTheHorizonHoldsWholePeriodsOfFixedPhases(t *testing.T) {
	net := link(1, flow("large", 1, aligned(onOff(100, 0.5, inf))), flow("small", 1, sources.ExpOff{Sigma: 1e-4, Rho: 1e-5, Peak: inf}))
	expect(t, net, sim.Options{Replications: 16, Step: 0.1}, known{atLink(metrics.MeanBacklog, 0), 25, 0.001})
}

func TestTheWindowIsAsLongAsDocumented(t *testing.T) {
	window := func(net *topology.Network, options sim.Options) (warmup, horizon float64) {
		options.Engine = "exact"
		r := planned(t, net, metrics.Request{}, options)
		return r.Warmup, r.Horizon
	}
	unrelated := link(1, flow("f", 1, onOff(1, 0.25, inf)), flow("g", 1, onOff(math.Sqrt2, 0.25, inf)))
	if warmup, horizon := window(unrelated, sim.Options{}); warmup > 1.01*(1+math.Sqrt2)/0.5 || horizon > 8*warmup {
		t.Errorf("periodic sources need one busy period and little more, and get %g + %g", warmup, horizon)
	}
	if warmup, _ := window(link(1, flow("f", 10, onOff(1, 0.0999, inf))), sim.Options{}); warmup > 1.01/0.0999 {
		t.Errorf("sources with one period need only that, and get %g", warmup)
	}
	relaxation := math.Pow(1-math.Sqrt(0.8), -2)
	warmup, horizon := window(mm1(0.8), sim.Options{})
	if warmup < 16*relaxation || warmup > 20*relaxation || horizon < 4*warmup {
		t.Errorf("M/M/1 relaxes in %g, and gets %g + %g", relaxation, warmup, horizon)
	}
	if warmup != math.Round(warmup) {
		t.Errorf("the warm-up %v has digits that may differ between processors", warmup)
	}
	if _, horizon := window(mm1(0.001), sim.Options{}); 0.001*horizon < 100 {
		t.Errorf("a horizon of %g holds too few batches to pay for a replication", horizon)
	}
	slotted := link(1, flow("f", 2, onOff(1, 0.25, inf)))
	slotted.Slot = 0.5
	if warmup, horizon := window(slotted, sim.Options{Warmup: new(1.2), Horizon: 7.7}); warmup != 1.5 || horizon != 8 {
		t.Errorf("%g + %g are not whole slots", warmup, horizon)
	}
}

func TestFixedDelaysThatChangeNoQueueNeedNoWarmup(t *testing.T) {
	run := func(delay float64) (*sim.Result, float64) {
		net := tandem(1, 0.8, flow("f", 10, onOff(1, 0.06, inf), "a", "b"), flow("g", 2, onOff(2, 0.05, inf), "b"))
		net.Nodes[0].Propagation = delay
		r := mustRun(t, net, metrics.Request{}, sim.Options{Engine: "exact", Replications: 50})
		return r, find(t, r, at(metrics.MeanDelay, "", "f", 0)).Value - delay
	}
	near, want := run(0)
	if far, got := run(1e4); far.Warmup != near.Warmup || math.Abs(got-want) > 1e-6 {
		t.Errorf("waits %g after a warm-up of %g, against %g after %g", got, far.Warmup, want, near.Warmup)
	}
}

// One busy scene makes most of the delay, and a stretch of the recording would mostly miss it.
func TestALoneTraceIsReplayedOnce(t *testing.T) {
	var trace sources.Trace
	var backlog, waited, volume float64
	for i := range 5000 {
		size := 0.3 + 0.2*math.Sin(float64(i))
		if i/10 == 100 {
			size = 3
		}
		trace.Times, trace.Sizes = append(trace.Times, float64(i)), append(trace.Sizes, size)
		backlog = max(0, backlog-1)
		waited, volume, backlog = waited+size*(backlog+size/2), volume+size, backlog+size
	}
	r := mustRun(t, link(1, flow("f", 1, trace)), metrics.Request{}, sim.Options{})
	if e := find(t, r, atLink(metrics.MeanDelay, 0)); r.Replications != 1 || !r.Complete || math.Abs(e.Value-waited/volume) > 1e-9 {
		t.Errorf("got %+v from %d replications, want %g", e, r.Replications, waited/volume)
	}
}

func TestTheWindowIsNoLongerThanItNeedBe(t *testing.T) {
	// A burst lasts 1, and the buffer drains in 1/3. A source's whole cycle takes 5.
	small := buffered(link(1, flow("f", 4, sources.Markov{Sigma: 0.4, Rho: 0.1, Peak: 0.5})), 0.2)
	if r := planned(t, small, metrics.Request{}, sim.Options{Engine: "exact"}); r.Warmup > 24*4.0/3 {
		t.Errorf("a small buffer warms up for %g", r.Warmup)
	}
	mixed := link(1, flow("fast", 100, onOff(0.01, 0.0025, inf)), flow("slow", 10, onOff(0.01, 1e-5, inf)), flow("middle", 10, onOff(0.01, 0.01/16, inf)))
	if r := planned(t, mixed, metrics.Request{}, sim.Options{Engine: "exact", Warmup: new(1.0)}); r.Horizon > 16 {
		t.Errorf("nearly all traffic repeats within 16, and the horizon is %g", r.Horizon)
	}
}

// Periodic sources keep their paths under any warm-up, so a chain that has forgotten its start gives the very same values.
func TestALongChainForgetsItsStartInLittleMoreThanAShortOne(t *testing.T) {
	chain := func(nodes int) *topology.Network {
		net, through := &topology.Network{}, flow("through", 300, onOff(1, 0.25/300, inf))
		through.Path = nil
		for i := range nodes {
			name := fmt.Sprint("n", i)
			net.Nodes, through.Path = append(net.Nodes, topology.Node{Name: name, Capacity: 1}), append(through.Path, name)
			net.Flows = append(net.Flows, flow(name, 300, onOff(1+float64(i)/997, 0.25/300, inf), name))
		}
		net.Flows = append(net.Flows, through)
		return net
	}
	options := sim.Options{Engine: "exact", Replications: 8, Horizon: 5}
	usual := mustRun(t, chain(60), metrics.Request{}, options)
	if short := planned(t, chain(6), metrics.Request{}, options).Warmup; usual.Warmup > 3.5*short {
		t.Errorf("60 nodes warm up for %g, and 6 for %g", usual.Warmup, short)
	}
	options.Warmup = new(2 * usual.Warmup)
	for i, want := range mustRun(t, chain(60), metrics.Request{}, options).Estimates {
		if got := usual.Estimates[i]; math.Abs(got.Value-want.Value) > 1e-6 {
			t.Errorf("%v is %g after %g, and %g later", got.Key, got.Value, usual.Warmup, want.Value)
		}
	}
}
