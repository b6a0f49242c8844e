package engine_test

import (
	"math"
	"testing"

	"github.com/fluidsim/fluidsim/internal/model"
	"github.com/fluidsim/fluidsim/metrics"
	"github.com/fluidsim/fluidsim/sim/internal/engine"
	"github.com/fluidsim/fluidsim/sim/internal/kernel"
	"github.com/fluidsim/fluidsim/sim/internal/probe"
	"github.com/fluidsim/fluidsim/sim/internal/simtest"
	"github.com/fluidsim/fluidsim/sim/internal/tune"
	"github.com/fluidsim/fluidsim/topology"
)

// newEngine is the stepped engine, or for a step of 0 the exact or the slotted one.
func newEngine(tb testing.TB, net *topology.Network, warmup, horizon, step float64) engine.Engine {
	tb.Helper()
	subject, err := probe.NewSubject(model.Compile(net), metrics.Request{})
	if err != nil {
		tb.Fatal(err)
	}
	p := tune.NewProblem(subject, tune.Settings{Seed: 5, Kernel: kernel.Available()[0]})
	sheet := p.Sheet(make([]probe.Focus, len(p.Keys)), horizon, func(r *probe.Row) bool { return step == 0 || !r.ExactOnly })
	return p.NewEngine(p.Setup(tune.Span{Span: engine.Span{Warmup: warmup, Horizon: horizon}}, sheet.Form), step)
}

// samples runs the first block of replications on one engine.
func samples(t *testing.T, net *topology.Network, warmup, horizon, step float64) (all []*probe.Sample) {
	t.Helper()
	for len(all) < kernel.Lanes {
		block, err := newEngine(t, net, warmup, horizon, step).Run(t.Context(), len(all), kernel.Lanes)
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
		exact, stepped := samples(t, net, 32, 256, 0), samples(t, net, 32, 256, 1.0/512)
		for i := range exact {
			for n, q := range model.Compile(net).Queues {
				node := exact[i].Queues[n]
				// Batches that fall in one step mix, where the exact engine has one wait for
				// the other, so a flow is held to the scale of its node.
				near := func(name string, got, want, scale float64) {
					if !(math.Abs(got-want) <= 0.01*scale+0.02) {
						t.Errorf("network %d, replication %d, node %d: %s is %g stepped and %g exact", seed, i, n, name, got, want)
					}
				}
				near("area", stepped[i].Queues[n].Area, node.Area, node.Area)
				for _, h := range q.Hops {
					hop, other := exact[i].Hops[h.Index], stepped[i].Hops[h.Index]
					near("offered", other.Offered, hop.Offered, 5*hop.Offered)
					near("lost", other.Lost, hop.Lost, 5*hop.Offered)
					near("waited", other.Waited, hop.Waited, 5*node.Area)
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
		compiled := model.Compile(net)
		for step, tolerance := range map[float64]float64{0: 1e-9, 1.0 / 32: 1e-4} {
			sample := samples(t, net, 0, 1024, step)[0]
			for f, path := range compiled.Paths {
				left := volumes[f]
				for _, stop := range path.Hops {
					if hop := sample.Hops[stop.Index]; math.Abs(hop.Offered-left) > tolerance*volumes[f] {
						t.Errorf("network %d, step %g: flow %d brings %g to node %d, want %g", seed, step, f, hop.Offered, stop.Queue.Index, left)
					}
					left -= sample.Hops[stop.Index].Lost
				}
			}
			for n, node := range sample.Queues {
				waited := 0.0
				for _, hop := range compiled.Queues[n].Hops {
					waited += sample.Hops[hop.Index].Waited
				}
				if step == 0 && math.Abs(waited-node.Area) > tolerance*node.Area {
					t.Errorf("network %d: at node %d fluid waited %g, and the backlog's area is %g", seed, n, waited, node.Area)
				}
			}
		}
	}
}
