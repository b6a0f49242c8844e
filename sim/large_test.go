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
