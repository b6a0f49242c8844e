package sim_test

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/fluidsim/fluidsim/metrics"
	"github.com/fluidsim/fluidsim/sim"
	"github.com/fluidsim/fluidsim/sources"
	"github.com/fluidsim/fluidsim/topology"
)

func warns(r *sim.Result, words string) bool {
	return slices.ContainsFunc(r.Warnings, func(w string) bool { return strings.Contains(w, words) })
}

// On the same paths, the engines differ by the step's error alone.
func TestTheStepKeepsToItsLimits(t *testing.T) {
	sharp := link(1, flow("f", 20, onOff(1, 0.03, 2)))
	for name, c := range map[string]struct {
		net     *topology.Network
		key     metrics.Key
		options sim.Options
		limit   float64
	}{
		"a mean":                             {sharp, atLink(metrics.MeanDelay, 0), sim.Options{Replications: 512}, 0.002},
		"a probability":                      {link(1, flow("f", 100, onOff(1, 0.009, inf))), atLink(metrics.Overflow, 8), sim.Options{Replications: 8000}, 0.01},
		"a flow's mean":                      {link(1, flow("f", 10, onOff(0.1, 0.02, inf)), flow("g", 10, onOff(2, 0.03, inf))), at(metrics.MeanDelay, "link", "f", 0), sim.Options{Replications: 256}, 0.002},
		"a flow of tiny bursts":              {link(1, flow("f", 100, onOff(1, 0.003, 0.52)), flow("g", 1, onOff(0.03, 0.01, 2))), at(metrics.MeanDelay, "link", "g", 0), sim.Options{Replications: 512}, 0.002},
		"a flow with little traffic":         {link(1, flow("f", 100, sources.ExpOff{Sigma: 1, Rho: 0.0005, Peak: 3}), flow("g", 1, onOff(0.3, 0.001, 0.5))), at(metrics.MeanDelay, "link", "g", 0), sim.Options{Replications: 2560}, 0.002},
		"a finer precision":                  {sharp, atLink(metrics.MeanDelay, 0), sim.Options{Replications: 512, Precision: 0.001}, 0.0002},
		"a rare queue":                       {link(1, flow("f", 10, onOff(1, 0.008, 0.21))), atLink(metrics.MeanBacklog, 0), sim.Options{Replications: 20000}, 0.002},
		"a level that the pilot seldom sees": {link(1, flow("f", 20, onOff(1, 0.03, inf))), atLink(metrics.Overflow, 6), sim.Options{Replications: 40000}, 0.01},
		// No limit is promised here. An ordinary step gives several times the true value.
		"a queue that the pilot never sees": {link(1, flow("f", 10, onOff(1, 0.005, 0.21))), atLink(metrics.MeanBacklog, 0), sim.Options{Replications: 20000}, 0.05},
	} {
		t.Run(name, func(t *testing.T) {
			c.options.Rare, c.options.Engine = "off", "exact"
			want := estimateOf(t, c.net, c.key, c.options).Value
			c.options.Engine = "stepped"
			got := estimateOf(t, c.net, c.key, c.options).Value
			t.Logf("%.6g stepped and %.6g exact: %.2g of the limit", got, want, (got/want-1)/c.limit)
			if !(math.Abs(got/want-1) <= c.limit) {
				t.Fail()
			}
		})
	}
}

// The links share no flow, so the odd one can be run alone with the step that was chosen for all.
func TestCalmLinksDoNotHideAnOddOne(t *testing.T) {
	for name, c := range map[string]struct {
		flows  []topology.Flow
		others int
	}{
		"bursts that seldom meet":    {[]topology.Flow{flow("g", 4, sources.ExpOff{Sigma: 0.3, Rho: 0.01, Peak: 0.9})}, 20},
		"a thin flow of batches":     {[]topology.Flow{flow("f", 20, onOff(1, 0.02, 2)), flow("g", 1, onOff(0.3, 0.001, inf))}, 20},
		"a thin flow of tiny bursts": {[]topology.Flow{flow("f", 100, onOff(1, 0.003, 0.52)), flow("g", 1, onOff(0.03, 0.001, 2))}, 60},
	} {
		net, key := link(1, c.flows...), at(metrics.MeanDelay, "link", "g", 0)
		for i := range c.others {
			other := fmt.Sprint("n", i)
			net.Nodes = append(net.Nodes, topology.Node{Name: other, Capacity: 1})
			net.Flows = append(net.Flows, flow(other, 20, onOff(2+float64(i%7)/7, 0.04, 1.5), other))
		}
		options := sim.Options{Engine: "exact", Warmup: new(200.0), Horizon: 500, Replications: 4096, Rare: "off"}
		want := estimateOf(t, link(1, c.flows...), key, options).Value
		options.Engine = "stepped"
		options.Step = planned(t, net, metrics.Request{}, options).Step
		if got := estimateOf(t, link(1, c.flows...), key, options).Value; !(math.Abs(got/want-1) <= 0.002) {
			t.Errorf("%s: %.6g with the step %.3g, and %.6g exactly", name, got, options.Step, want)
		}
	}
}

// A burst of 1 at twice the capacity, every 4, leaves a triangle of height 1/2 and base 1.
func TestAStepThatIsTooLongOwnsUp(t *testing.T) {
	const want = 0.25 / 4
	r := mustRun(t, link(1, flow("f", 1, onOff(0.875, 0.25, 2))), metrics.Request{}, sim.Options{Step: 0.9, Replications: 16000})
	e := find(t, r, atLink(metrics.MeanBacklog, 0))
	if math.Abs(e.Value/want-1) < 0.01 {
		t.Fatalf("the step is not too long: %+v", e)
	}
	if !covers(e, want) || math.Abs(e.Value-want) > e.StepError || !warns(r, "use a shorter step") {
		t.Errorf("got %+v and %q, want %g", e, r.Warnings, want)
	}
}

func TestAStepThatIsTooShortToCheckOwnsUp(t *testing.T) {
	for name, c := range map[string]struct {
		net  *topology.Network
		step float64
	}{
		"a queue that settles slowly": {mm1(0.999), 0.5},
		"too many steps for a pilot":  {link(1, flow("f", 2, onOff(1, 1e-6, 2))), 1e-3},
	} {
		if r := planned(t, c.net, metrics.Request{}, sim.Options{Step: c.step}); !warns(r, "too short") {
			t.Errorf("%s: got %q", name, r.Warnings)
		}
	}
}

func TestALongLinkDoesNotBlindThePilot(t *testing.T) {
	net := tandem(100, 1, flow("f", 20, onOff(1, 0.03, 2), "a", "b"))
	near := planned(t, net, metrics.Request{}, sim.Options{Engine: "stepped"}).Step
	net.Nodes[0].Propagation = 1e5
	if far := planned(t, net, metrics.Request{}, sim.Options{Engine: "stepped"}).Step; far < near/2 || far > 2*near {
		t.Errorf("the step is %g with the long link, and %g without", far, near)
	}
}

func TestTheSeedChangesNoChoice(t *testing.T) {
	net, request := twoClasses(10, 0.03), metrics.Request{}
	one, other := mustPrepare(t, net, request, sim.Options{Seed: 1}), mustPrepare(t, net, request, sim.Options{Seed: 2})
	if one.Seconds() != other.Seconds() {
		t.Errorf("two seeds plan for %g s and %g s", one.Seconds(), other.Seconds())
	}
}

func TestTheAutomaticEngineIsTheCheaper(t *testing.T) {
	for name, c := range map[string]struct {
		net     *topology.Network
		options sim.Options
		want    string
	}{
		"many sources":          {twoClasses(50, 0.007), sim.Options{}, "stepped"},
		"time scales far apart": {link(1, flow("f", 5, onOff(1, 1e-3, 2))), sim.Options{Replications: 1e6}, "exact"},
		"a run of no time":      {link(1, flow("f", 1, aligned(onOff(1, 0.5, 2)))), sim.Options{}, "exact"},
		"a run of little time":  {link(1, flow("f", 200, sources.ExpOff{Sigma: 1, Rho: 0.004, Peak: 0.1})), sim.Options{Replications: 16, Warmup: new(0.0), Horizon: 3000}, "exact"},
	} {
		if got := planned(t, c.net, metrics.Request{}, c.options).Engine; got != c.want {
			t.Errorf("%s: got the %s engine", name, got)
		}
	}
}

// What the pilot sees little of is noisy, and noise alone must not make a run many times slower.
func TestNoiseDoesNotShortenTheStepForNothing(t *testing.T) {
	step := func(net *topology.Network, levels ...float64) float64 {
		return planned(t, net, metrics.Request{Overflow: levels}, sim.Options{Engine: "stepped", Rare: "off"}).Step
	}
	net := link(1, flow("f", 20, onOff(1, 0.03, 2)))
	plain := step(net)
	if got := step(net, 4, 5, 6); got < plain/3 {
		t.Errorf("rare levels shorten the step from %g to %g", plain, got)
	}
	for i := range 30 {
		net.Flows = append(net.Flows, flow(fmt.Sprint("thin", i), 1, onOff(0.3, 1e-4, 2)))
	}
	if got := step(net); got < plain/3 {
		t.Errorf("thin flows shorten the step from %g to %g", plain, got)
	}
}

// A deep queue can bear a longer step, but only a pilot that waits for it to fill can tell.
func TestThePilotWaitsForABufferToFill(t *testing.T) {
	step := func(buffer float64) float64 {
		net := buffered(link(1, flow("f", 4, onOff(1, 0.2505, inf))), buffer)
		return planned(t, net, metrics.Request{}, sim.Options{Engine: "stepped"}).Step
	}
	if deep, shallow := step(40), step(5); deep < 1.5*shallow {
		t.Errorf("the step is %g for a deep buffer, and %g for a shallow one", deep, shallow)
	}
}

// The time of a run would otherwise grow faster than the network. A pilot's noise moves one
// step by a quarter, so several chains are summed. The true error does grow a little along a chain.
func TestALongerChainKeepsItsStep(t *testing.T) {
	step := func(nodes int, capacity float64) float64 {
		net, through := &topology.Network{}, flow("through", 10, onOff(1, 0.01, 4))
		through.Path = nil
		for i := range nodes {
			name := fmt.Sprint("n", i)
			net.Nodes, through.Path = append(net.Nodes, topology.Node{Name: name, Capacity: capacity}), append(through.Path, name)
			net.Flows = append(net.Flows, flow(name, 20, onOff(1+float64(i%7)/7, 0.01, 4), name))
		}
		net.Flows = append(net.Flows, through)
		return planned(t, net, metrics.Request{}, sim.Options{Engine: "stepped", Warmup: new(200.0), Horizon: 200}).Step
	}
	var short, long float64
	for _, capacity := range []float64{0.40, 0.41, 0.42, 0.43, 0.44, 0.45, 0.46, 0.47} {
		short, long = short+step(20, capacity), long+step(200, capacity)
	}
	if long < 0.7*short {
		t.Errorf("the steps add up to %g for 20 nodes, and %g for 200", short, long)
	}
}
