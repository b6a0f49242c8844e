package sim

import (
	"flag"
	"math"
	"testing"

	"github.com/fluidsim/fluidsim/metrics"
	"github.com/fluidsim/fluidsim/sim/internal/kernel"
	"github.com/fluidsim/fluidsim/sim/internal/measure"
	"github.com/fluidsim/fluidsim/sources"
	"github.com/fluidsim/fluidsim/topology"
)

var networks = flag.Uint64("networks", 8, "how many random networks the property tests draw")

// samples runs the first block of replications on one engine.
func samples(t *testing.T, net *topology.Network, engine string, warmup, horizon, step float64) []*measure.Sample {
	t.Helper()
	j, err := newJob(net, metrics.Request{}, Options{Seed: 5})
	if err != nil {
		t.Fatal(err)
	}
	setup := j.setup(&choices{Warmup: warmup, Horizon: horizon}, measure.NewForm(net))
	var all []*measure.Sample
	for len(all) < kernel.Lanes {
		block, err := j.newEngine(engine, setup, step).Run(t.Context(), len(all), kernel.Lanes)
		if err != nil {
			t.Fatal(err)
		}
		all = append(all, block...)
	}
	return all
}

func TestEnginesAgreeReplicationByReplication(t *testing.T) {
	for seed := range 3 * *networks {
		net := randomNetwork(seed, seed%2 == 1)
		exact, stepped := samples(t, net, exactEngine, 32, 256, 0), samples(t, net, steppedEngine, 32, 256, 1.0/512)
		for i := range exact {
			for n, node := range exact[i].Nodes {
				// Batches that fall in one step mix, where the exact engine has one wait for
				// the other, so a flow is held to the scale of its node.
				near := func(name string, got, want, scale float64) {
					if !(math.Abs(got-want) <= 0.01*scale+0.02) {
						t.Errorf("network %d, replication %d, node %d: %s is %g stepped and %g exact", seed, i, n, name, got, want)
					}
				}
				other := stepped[i].Nodes[n]
				near("area", other.Area, node.Area, node.Area)
				for h, hop := range node.Hops {
					near("offered", other.Hops[h].Offered, hop.Offered, 5*hop.Offered)
					near("lost", other.Hops[h].Lost, hop.Lost, 5*hop.Offered)
					near("waited", other.Hops[h].Waited, hop.Waited, 5*node.Area)
				}
			}
		}
	}
}

// One burst of each flow starts in an empty network and has left it by the end, so
// what a node passes on must all reach the next, and Little's law holds without remainder.
func TestFluidIsConserved(t *testing.T) {
	for seed := range 3 * *networks {
		net := randomNetwork(seed, seed%2 == 1)
		volumes := make([]float64, len(net.Flows))
		for f := range net.Flows {
			source := aligned(onOff(1+float64(f)/3, 1e-4, []float64{0.7, 3, inf}[(f+int(seed))%3]))
			envelope, _ := source.Envelope()
			net.Flows[f].Source, net.Flows[f].Shape, net.Flows[f].Count = source, nil, 1+f%2
			volumes[f] = float64(1+f%2) * envelope.BurstVolume()
		}
		for engine, tolerance := range map[string]float64{exactEngine: 1e-9, steppedEngine: 1e-4} {
			sample := samples(t, net, engine, 0, 1024, 1.0/32)[0]
			for f, path := range placesOf(net).paths {
				left := volumes[f]
				for _, stop := range path {
					if hop := stop.in(sample); math.Abs(hop.Offered-left) > tolerance*volumes[f] {
						t.Errorf("network %d, %s engine: flow %d brings %g to node %d, want %g", seed, engine, f, hop.Offered, stop.node, left)
					}
					left -= stop.in(sample).Lost
				}
			}
			for n, node := range sample.Nodes {
				waited := 0.0
				for _, hop := range node.Hops {
					waited += hop.Waited
				}
				if engine == exactEngine && math.Abs(waited-node.Area) > tolerance*node.Area {
					t.Errorf("network %d: at node %d fluid waited %g, and the backlog's area is %g", seed, n, waited, node.Area)
				}
			}
		}
	}
}

// checkStepError compares the engines on the same paths, which leaves little but the step's error.
func checkStepError(t *testing.T, name any, net *topology.Network, request metrics.Request, replications int) {
	t.Helper()
	options := Options{Seed: 3, Replications: replications, Rare: off, Engine: exactEngine, Warmup: new(100.0), Horizon: 800}
	exact := mustRun(t, net, request, options)
	options.Engine = steppedEngine
	stepped := mustRun(t, net, request, options)
	for i, want := range exact.Estimates {
		got, tolerance := stepped.Estimates[i], meanTolerance
		if want.Metric.Dimension() == metrics.Fraction {
			tolerance = probabilityTolerance
		}
		// The differences have some noise of their own, far less than the values'.
		if math.Abs(got.Value-want.Value) > tolerance*want.Value+(want.High-want.Low)/20 {
			t.Errorf("%v: %v is %.6g with the step %.3g, and %.6g exactly %v", name, want.Key, got.Value, stepped.Step, want.Value, stepped.Warnings)
		}
	}
}

func TestAutomaticStepKeepsToItsTolerance(t *testing.T) {
	levels := metrics.Request{Overflow: []float64{0, 2.2}, FreezeOut: []float64{1}, DelayTail: []float64{1.5}}
	for _, peak := range []float64{0.1, 0.6, 1.01, 2, 40, inf} {
		net := link(1, flow("small", 30, onOff(0.5, 0.01, peak)), flow("large", 20, sources.ExpOff{Sigma: 2, Rho: 0.015, Peak: peak}))
		checkStepError(t, peak, net, levels, 128)
	}
	for seed := range *networks {
		checkStepError(t, seed, randomNetwork(seed, seed%2 == 1), metrics.Request{Overflow: []float64{1.1}}, 64)
	}
}

// The mean delay of exp-off sources is known exactly [Guillemin, Mazumdar, Rosenberg
// and Ying, eq. 6]. For Poisson batches of size 1 at load 1/2 it is 1.
func TestIntervalsCoverNineteenTimesInTwenty(t *testing.T) {
	const seeds = 1000
	net := link(1, flow("f", 10, sources.ExpOff{Sigma: 1, Rho: 0.05, Peak: inf}))
	job, err := Prepare(t.Context(), net, metrics.Request{}, Options{Precision: 0.05, Horizon: 100, Engine: exactEngine, Workers: 1})
	if err != nil {
		t.Fatal(err)
	}
	covered := 0
	for seed := range uint64(seeds) {
		job.options.Seed = seed
		state := job.start(job.newPlan(job.plan.choices), Shard{})
		if err := job.Run(t.Context(), state, nil); err != nil {
			t.Fatal(err)
		}
		if e := find(t, job.Result(state), atLink(metrics.MeanDelay, 0)); e.Low <= 1 && 1 <= e.High {
			covered++
		}
	}
	t.Logf("%d of %d intervals cover the exact value", covered, seeds)
	if math.Abs(float64(covered)-0.95*seeds) > 4*math.Sqrt(seeds*0.95*0.05) {
		t.Errorf("%d of %d intervals cover the exact value", covered, seeds)
	}
}

func TestReplicationsAllocateNothing(t *testing.T) {
	for _, engine := range engines {
		job, err := Prepare(t.Context(), randomNetwork(3, true), metrics.Request{Overflow: []float64{1}}, Options{Engine: engine, Horizon: 50})
		if err != nil {
			t.Fatal(err)
		}
		part, state := job.plan.parts[0], job.Start(Shard{})
		work := part.newWorker()
		if allocations := testing.AllocsPerRun(3, func() {
			if err := work(t.Context(), 0, part.width, state.Parts[0].Tallies); err != nil {
				t.Fatal(err)
			}
		}); allocations > 0 {
			t.Errorf("a block on the %s engine allocates %g times", engine, allocations)
		}
	}
}

func TestALongerWarmupChangesNothing(t *testing.T) {
	for seed := range *networks {
		net := randomNetwork(seed, seed%2 == 1)
		// A short horizon leaves what is left of the start no time to average out.
		options := Options{Seed: 4, Replications: 200, Engine: exactEngine, Horizon: 10}
		usual := mustRun(t, net, metrics.Request{}, options)
		options.Warmup = new(4*usual.Warmup + 50)
		for i, want := range mustRun(t, net, metrics.Request{}, options).Estimates {
			if got := usual.Estimates[i]; math.Abs(got.Value-want.Value) > math.Hypot(got.High-got.Low, want.High-want.Low)+got.StepError {
				t.Errorf("network %d: %v is %g after %g, and %g later", seed, got.Key, got.Value, usual.Warmup, want.Value)
			}
		}
	}
}
