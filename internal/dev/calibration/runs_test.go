package calibration

import (
	"math"
	"testing"

	"github.com/fluidsim/fluidsim/metrics"
	"github.com/fluidsim/fluidsim/sim"
	"github.com/fluidsim/fluidsim/sources"
	"github.com/fluidsim/fluidsim/topology"
)

// A shaper with a tiny bucket draws each batch out into a long burst at the shaper's rate.
var _ = family("shaped-bursts", func(d *draw) trial {
	p := drawPair(d)
	net := p.network()
	for i := range net.Flows {
		volume := p.peak[i] * p.length[i]
		net.Flows[i].Source = sources.OnOff{Sigma: volume, Rho: volume / p.period, Peak: inf}
		net.Flows[i].Shape = &sources.Envelope{Sigma: 1e-9, Rho: p.peak[i], Peak: 2 * p.peak[i]}
	}
	return trial{net: net, key: at(metrics.MeanDelay, "", 0), truth: p.mean(0).area / p.load()}
})

// Each burst is recorded in many pieces.
var _ = family("recorded-bursts", func(d *draw) trial {
	p, pieces := drawPair(d), int(d.between(2, 30))
	net := p.network()
	for i := range net.Flows {
		trace := sources.Trace{Fluid: true}
		for n := range pieces {
			trace.Times = append(trace.Times, p.length[i]*float64(n)/float64(pieces))
			trace.Sizes = append(trace.Sizes, p.peak[i]*p.length[i]/float64(pieces))
		}
		trace.Times, trace.Sizes = append(trace.Times, p.length[i], p.period), append(trace.Sizes, 0, 0)
		net.Flows[i].Source = trace
	}
	return trial{net: net, key: at(metrics.MeanDelay, "", 0), truth: p.mean(0).area / p.load()}
})

// crowdedShaper has Poisson batches of 1, too large for their bucket, which refills at the rate 1. The
// shaper holds what an M/D/1 queue has beyond the bucket, and below 1 that queue's law is (1 − ρ)·exp(ρx).
func crowdedShaper(load, bucket float64) trial {
	net := link(sources.ExpOff{Sigma: 1, Rho: load, Peak: inf})
	net.Flows[0].Shape = &sources.Envelope{Sigma: bucket, Rho: 1, Peak: inf}
	held := load/(2*(1-load)) - bucket + (1-load)*math.Expm1(load*bucket)/load
	return trial{net: net, key: metrics.Key{Metric: metrics.ShapingDelay, Flow: "f0"}, truth: held / load}
}

var _ = family("crowded-shaper", func(d *draw) trial { return crowdedShaper(d.between(1e-6, 0.1), 1-d.between(1e-4, 0.1)) })

// In each of these, all replications mostly agree on a wrong value.
func TestReplicationsThatAgreeLeaveDoubt(t *testing.T) {
	crowded := crowdedShaper(1e-6, 0.9999)
	crowded.options = sim.Options{Replications: 32}
	busy := trial{link(sources.Markov{Sigma: 1, Rho: 0.9, Peak: inf}), at(metrics.Overflow, "", 0), 0.9, sim.Options{Replications: 3, Horizon: 0.1, Rare: sim.RareOff}}
	for _, c := range []trial{crowded, busy} {
		for c.options.Seed = range uint64(4) {
			if _, e := simulate(t, c.net, c.key, c.options); !(e.Low <= c.truth && c.truth <= e.High) {
				t.Errorf("got %+v, want %g", e, c.truth)
			}
		}
	}
}

// A chain sends 0 or 2 in a slot, and always 2 in a rare state that lasts. The answer follows from the
// balance of the backlog's square, and of its product with the state, since only the common state leaves a slot unused.
func rareState(usual, enter, leave float64) trial {
	rare := enter / (enter + leave)
	load := usual + rare*(2-usual)
	net := link(sources.Modulated{
		Slot: 1, Transitions: [][]float64{{1 - enter, enter}, {leave, 1 - leave}},
		Arrivals: [][]sources.Outcome{{{Volume: 0, Probability: 1 - usual/2}, {Volume: 2, Probability: usual / 2}}, {{Volume: 2, Probability: 1}}},
	})
	net.Slot = 1
	covariance := (1/(enter+leave) - 1) * (rare*(1-rare)*(2-usual)*(2-usual) + (1-load)*(usual-load))
	return trial{net: net, key: at(metrics.MeanBacklog, "", 0), truth: (load + 2*covariance) / (2 * (1 - load))}
}

var _ = family("rare-state", func(d *draw) trial {
	usual, leave := d.between(0.02, 0.6), 1/d.between(3, 100)
	return rareState(usual, leave*d.between(1e-6, 0.01), leave)
})

// ownDelay asks for the delay of the first flow, by Little's law, below steady traffic that takes its rate from a larger link.
func ownDelay(c trial, steady float64) trial {
	c.key, c.truth = at(metrics.MeanDelay, "f0", 0), c.truth/c.net.Flows[0].Rate()
	c.net.Nodes[0].Capacity += steady
	c.net.Flows = append(c.net.Flows, topology.Flow{Name: "steady", Count: 1, Priority: 1, Path: []string{"q"}, Source: sources.Constant{Rho: steady}})
	return c
}

// The rare state may hold anything from a trifle to most of the flow's fluid, and the flow little of the node's.
var _ = family("rare-state-of-a-flow", func(d *draw) trial {
	usual, leave := d.between(1e-3, 0.3), 1/d.between(3, 300)
	return ownDelay(rareState(usual, leave*d.between(1e-6, 0.01), leave), d.between(1e-3, 1000))
})

// These runs measure the flow well in its common state, and are too short to hold the other.
func TestAFlowsOwnRareStateCounts(t *testing.T) {
	for _, usual := range []float64{0.02, 0.001} {
		c := ownDelay(rareState(usual, 1e-6, 1e-3), 100)
		_, e := simulate(t, c.net, c.key, sim.Options{Replications: 32, Warmup: new(1.0), Horizon: 3000})
		if e.Value > 1 || e.High < c.truth {
			t.Errorf("got %+v, want %g", e, c.truth)
		}
	}
}

// Steps are forced on bursts so sparse that the budget pays for few of them, and so barely too fast that a step blurs them.
var _ = family("sparse-bursts-in-steps", func(d *draw) trial {
	c := families[oneOf(d, "two-bursts-means", "two-bursts-tails", "random-bursts-near-capacity")](d)
	c.options.Engine = "stepped"
	return c
})

func TestAStepIsCheckedOnASmallBudget(t *testing.T) {
	net := link(sources.Markov{Sigma: 48, Rho: 5.7e-5, Peak: 1.00025}, sources.ExpOff{Sigma: 40, Rho: 1.4e-5, Peak: 1.00021})
	key := at(metrics.MeanDelay, "", 0)
	if _, e := simulate(t, net, key, sim.Options{Engine: "stepped", Budget: 0.1}); !(e.Low-e.StepError <= formula(net, key)) {
		t.Errorf("got %+v, want %g", e, formula(net, key))
	}
}

// A recording of evenly spaced batches has a few far larger ones, which hold at most a hundredth of its
// bits. It is played beside Poisson batches that are too few to matter, but make the run random.
func recordedOutliers(records, outliers int, size float64) trial {
	const gap, load = 1e4, 1e-9
	var trace sources.Trace
	var volume, squares float64
	for i := range records {
		batch := 1.0
		if (i+1)%(records/outliers) == 0 {
			batch = size
		}
		trace.Times, trace.Sizes = append(trace.Times, gap*float64(i)), append(trace.Sizes, batch)
		volume, squares = volume+batch, squares+batch*batch
	}
	net := link(trace, sources.ExpOff{Sigma: 1e-3, Rho: load, Peak: inf})
	return trial{net: net, key: at(metrics.MeanDelay, "f0", 0), truth: squares / volume / 2}
}

var _ = family("recorded-outliers", func(d *draw) trial {
	c := recordedOutliers(50_000, 1+d.IntN(5), d.between(10, 100))
	c.key.Flow = oneOf(d, "", "f0")
	c.options = sim.Options{Replications: 32, Horizon: d.between(1e5, 1e8)}
	return c
})

func TestARecordingsLargestBurstCounts(t *testing.T) {
	c := recordedOutliers(400_000, 1, 400)
	for _, c.key.Flow = range []string{"", "f0"} {
		if _, e := simulate(t, c.net, c.key, sim.Options{Replications: 32, Horizon: 1e6}); e.Value > 0.51 || e.High < c.truth || e.High > 3*c.truth {
			t.Errorf("got %+v, want %g", e, c.truth)
		}
	}
}
