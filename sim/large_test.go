package sim_test

import (
	"fmt"
	"math"
	"strings"
	"testing"

	"github.com/fluidsim/fluidsim/metrics"
	"github.com/fluidsim/fluidsim/sim"
	"github.com/fluidsim/fluidsim/sources"
	"github.com/fluidsim/fluidsim/topology"
)

// braid has layers of two nodes at a load of 0.8, and flows that cross between them
// in every way. Each layer multiplies the changes of rate.
func braid(layers int) *topology.Network {
	const flows = 16
	net := &topology.Network{}
	for i := range 2 * layers {
		net.Nodes = append(net.Nodes, topology.Node{Name: fmt.Sprint("n", i), Capacity: 1})
	}
	for f := range flows {
		var path []string
		for layer := range layers {
			path = append(path, fmt.Sprint("n", 2*layer+f>>(layer%4)&1))
		}
		net.Flows = append(net.Flows, flow(fmt.Sprint("f", f), 20, sources.ExpOff{Sigma: 1, Rho: 0.005, Peak: 0.5}, path...))
	}
	return net
}

func TestAMeshBeyondTheExactEngineGetsQuantilesWithinItsBudget(t *testing.T) {
	job := mustPrepare(t, braid(40), metrics.Request{DelayQuantile: []float64{0.9}}, sim.Options{Rare: "off", Budget: 6, Warmup: new(200.0)})
	state := job.Start(sim.Shard{})
	if _, goal := state.Progress(); job.Result(state).Engine != "stepped" || goal < 16 {
		t.Errorf("%d replications on the %s engine", goal, job.Result(state).Engine)
	}
}

func TestAMeshBeyondTheExactEngineIsRefusedForMeansToo(t *testing.T) {
	_, err := sim.Prepare(t.Context(), braid(40), metrics.Request{}, sim.Options{Engine: "exact", Replications: 2, Warmup: new(500.0), Horizon: 4000})
	if err == nil || !strings.Contains(err.Error(), "changes of rate multiply") {
		t.Errorf("got %v", err)
	}
}

// One exact replication would take most of this budget, and the safe step more than all of it.
func TestALongStepOwnsUpWhereNothingElseFitsTheBudget(t *testing.T) {
	const budget = 0.5
	job := mustPrepare(t, braid(5), metrics.Request{}, sim.Options{Budget: budget, Horizon: 1e5})
	state := runShard(t, job, 1, 1)
	got := job.Result(state)
	if got.Engine != "stepped" || got.Replications < 16 || workOf(t, state) > 1.1*budget || !warns(got, "use a larger budget") {
		t.Fatalf("%d replications on the %s engine took %g s, with %q", got.Replications, got.Engine, workOf(t, state), got.Warnings)
	}
	for i, want := range mustRun(t, braid(5), metrics.Request{}, sim.Options{Engine: "exact", Replications: 8, Horizon: 4000}).Estimates {
		if e := got.Estimates[i]; !(math.Abs(e.Value-want.Value) <= e.StepError+math.Hypot(e.High-e.Low, want.High-want.Low)) {
			t.Errorf("got %+v, want %+v", e, want)
		}
	}
}

func TestALargeNetworkIsChargedForLeavingTheCaches(t *testing.T) {
	secondsByNode := func(nodes int) float64 {
		net := &topology.Network{}
		for i := range nodes {
			name := fmt.Sprint("n", i)
			net.Nodes = append(net.Nodes, topology.Node{Name: name, Capacity: 1})
			net.Flows = append(net.Flows, flow(name, 1, sources.Markov{Sigma: 1, Rho: 0.5, Peak: inf}, name))
		}
		job := mustPrepare(t, net, metrics.Request{}, sim.Options{Engine: "exact", Replications: 8, Warmup: new(0.0), Horizon: 100})
		return (workOf(t, runShard(t, job, 1, 1)) - workOf(t, job.Start(sim.Shard{}))) / float64(nodes)
	}
	if ratio := secondsByNode(1000) / secondsByNode(100); ratio < 1.4 || ratio > 2 {
		t.Errorf("a node among 1,000 is charged %.2g times as much as one among 100", ratio)
	}
}

// Such a number stands for "unlimited". The batches then make an M/M/1 queue.
func TestAHugePeakGivesBatches(t *testing.T) {
	for _, peak := range []float64{1e9, 1e16, 1e30} {
		r := mustRun(t, link(1, flow("f", 10, sources.Markov{Sigma: 1, Rho: 0.05, Peak: peak})), metrics.Request{Overflow: []float64{40}}, sim.Options{Precision: 0.02})
		for key, want := range map[metrics.Key]float64{atLink(metrics.MeanBacklog, 0): 1, atLink(metrics.Overflow, 40): math.Exp(-20) / 2} {
			if e := find(t, r, key); !(math.Abs(e.Value/want-1) < 0.05) {
				t.Errorf("a peak of %g gives %+v, want %g", peak, e, want)
			}
		}
	}
}

// At equal peaks the small burst mixes with the first third of the large one. As batches, both would wait for 2.
func TestHugePeaksStillOrderBurstsThatBeginTogether(t *testing.T) {
	aligned := func(name string, sigma float64) topology.Flow {
		return flow(name, 1, sources.OnOff{Sigma: sigma, Rho: sigma / 10, Peak: 1e10, Phase: sources.Aligned})
	}
	r := mustRun(t, link(1, aligned("small", 1), aligned("large", 3)), metrics.Request{}, sim.Options{Warmup: new(0.0), Horizon: 9})
	for name, want := range map[string]float64{"small": 1, "large": 7.0 / 3} {
		if e := find(t, r, at(metrics.MeanDelay, "link", name, 0)); !(math.Abs(e.Value/want-1) < 1e-4) {
			t.Errorf("got %+v, want %g", e, want)
		}
	}
}

// Each burst lasts for under 1e-14 of the horizon, as a small frame does in a day on a fast link. Its fluid waits evenly from 0 to 1.
func TestBurstsNearTheClocksLimitAreMeasuredWithAWarning(t *testing.T) {
	for _, priority := range []int{0, -1} {
		f := flow("f", 1, onOff(1, 0.001, 9e7))
		f.Priority = priority
		r := mustRun(t, link(1, f, flow("idle", 1, sources.Constant{Rho: 1e-9})), metrics.Request{DelayTail: []float64{0.5}, MaxDelay: true},
			sim.Options{Horizon: 1.5e6, Replications: 2})
		for key, want := range map[metrics.Key]float64{
			at(metrics.MeanDelay, "link", "f", 0): 0.5, at(metrics.DelayTail, "link", "f", 0.5): 0.5, at(metrics.MaxDelay, "link", "f", 0): 1,
		} {
			if e := find(t, r, key); !(math.Abs(e.Value-want) <= e.StepError && e.StepError < 0.04*want) {
				t.Errorf("priority %d gives %+v, want %g", priority, e, want)
			}
		}
		if !strings.Contains(strings.Join(r.Warnings, " "), "volume by 1.5%") {
			t.Errorf("the warnings are %q", r.Warnings)
		}
	}
}

// Their fluid would be lost in rounding.
func TestBurstsTooShortForTheClockAreRefused(t *testing.T) {
	shaped := flow("f", 10, onOff(1, 1e-8, inf))
	shaped.Shape = &sources.Envelope{Sigma: 1, Rho: 0.1, Peak: 1e7}
	for remedy, net := range map[string]*topology.Network{
		"leave out its peak": link(1, flow("f", 10, onOff(1, 1e-8, 1e7))),
		"shaper's peak":      link(1, shaped),
		`capacity of "a"`:    tandem(1e16, 1, flow("f", 10, onOff(1, 0.05, inf), "a", "b")),
	} {
		if _, err := sim.Prepare(t.Context(), net, metrics.Request{}, sim.Options{}); err == nil || !strings.Contains(err.Error(), remedy) {
			t.Errorf("got %v, want %q", err, remedy)
		}
	}
	mustPrepare(t, tandem(1, 1e16, flow("f", 10, onOff(1, 0.05, inf), "a", "b")), metrics.Request{}, sim.Options{})
}
