package sim_test

import (
	"fmt"
	"math"
	"testing"

	"github.com/fluidsim/fluidsim/metrics"
	"github.com/fluidsim/fluidsim/sim"
	"github.com/fluidsim/fluidsim/sim/internal/simtest"
	"github.com/fluidsim/fluidsim/sources"
	"github.com/fluidsim/fluidsim/topology"
)

// checkStepError compares the engines on the same paths, which leaves little but the step's error.
func checkStepError(t *testing.T, name any, net *topology.Network, request metrics.Request, replications int) {
	t.Helper()
	options := sim.Options{Seed: 3, Replications: replications, Rare: "off", Engine: "exact", Warmup: new(100.0), Horizon: 800}
	exact := mustRun(t, net, request, options)
	options.Engine = "stepped"
	stepped := mustRun(t, net, request, options)
	for i, want := range exact.Estimates {
		got, tolerance := stepped.Estimates[i], 0.002
		if want.Metric.Dimension() == metrics.Fraction {
			tolerance = 0.01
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
	for seed := range *simtest.Networks / 2 {
		checkStepError(t, seed, simtest.RandomNetwork(seed, seed%2 == 1), metrics.Request{Overflow: []float64{1.1}}, 64)
	}
	for seed := range *simtest.Networks / 4 {
		checkStepError(t, fmt.Sprint("priority ", seed), simtest.RandomPriorityNetwork(seed+2, seed%2 == 1), metrics.Request{Overflow: []float64{1.1}}, 32)
	}
}

// The mean delay of exp-off sources is known exactly [Guillemin, Mazumdar, Rosenberg
// and Ying, eq. 6]. For Poisson batches of size 1 at load 1/2 it is 1.
func TestIntervalsCoverNineteenTimesInTwenty(t *testing.T) {
	// Shards are independent runs that share one pilot. Each stops at about ±5%.
	const runs = 1000
	net := link(1, flow("f", 10, sources.ExpOff{Sigma: 1, Rho: 0.05, Peak: inf}))
	options := sim.Options{Precision: 0.05 / math.Sqrt(runs), MaxReplications: 1 << 30, Horizon: 100, Engine: "exact", Workers: 1}
	job, err := sim.Prepare(t.Context(), net, metrics.Request{}, options)
	if err != nil {
		t.Fatal(err)
	}
	covered := 0
	for i := range runs {
		state := job.Start(sim.Shard{Index: i + 1, Count: runs})
		if err := job.Run(t.Context(), state, nil); err != nil {
			t.Fatal(err)
		}
		if e := find(t, job.Result(state), atLink(metrics.MeanDelay, 0)); e.Low <= 1 && 1 <= e.High {
			covered++
		}
	}
	t.Logf("%d of %d intervals cover the exact value", covered, runs)
	if math.Abs(float64(covered)-0.95*runs) > 4*math.Sqrt(runs*0.95*0.05) {
		t.Errorf("%d of %d intervals cover the exact value", covered, runs)
	}
}

func TestALongerWarmupChangesNothing(t *testing.T) {
	for seed := range *simtest.Networks {
		checkWarmup(t, seed, simtest.RandomNetwork(seed, seed%2 == 1))
	}
}

func checkWarmup(t *testing.T, seed uint64, net *topology.Network) {
	t.Helper()
	// A short horizon leaves what is left of the start no time to average out.
	options := sim.Options{Seed: 4, Replications: 200, Engine: "exact", Horizon: 10}
	usual := mustRun(t, net, metrics.Request{}, options)
	options.Warmup = new(4*usual.Warmup + 50)
	for i, want := range mustRun(t, net, metrics.Request{}, options).Estimates {
		if got := usual.Estimates[i]; math.Abs(got.Value-want.Value) > math.Hypot(got.High-got.Low, want.High-want.Low)+got.StepError {
			t.Errorf("network %d: %v is %g after %g, and %g later", seed, got.Key, got.Value, usual.Warmup, want.Value)
		}
	}
}
