package sim

import (
	"math"
	"testing"

	"github.com/fluidsim/fluidsim/metrics"
	"github.com/fluidsim/fluidsim/sim/internal/kernel"
	"github.com/fluidsim/fluidsim/sim/internal/measure"
	"github.com/fluidsim/fluidsim/sim/internal/simtest"
	"github.com/fluidsim/fluidsim/topology"
)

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
	for seed := range 3 * *simtest.Networks {
		net := simtest.RandomNetwork(seed, seed%2 == 1)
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
	for seed := range 3 * *simtest.Networks {
		net := simtest.RandomNetwork(seed, seed%2 == 1)
		volumes := make([]float64, len(net.Flows))
		for f := range net.Flows {
			source := simtest.Aligned(simtest.OnOff(1+float64(f)/3, 1e-4, []float64{0.7, 3, math.Inf(1)}[(f+int(seed))%3]))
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

func TestReplicationsAllocateNothing(t *testing.T) {
	for _, engine := range []string{exactEngine, steppedEngine} {
		job, err := Prepare(t.Context(), simtest.RandomNetwork(3, true), metrics.Request{Overflow: []float64{1}}, Options{Engine: engine, Horizon: 50})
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
