package sim_test

import (
	"encoding/json"
	"math"
	"testing"

	"github.com/fluidsim/fluidsim/metrics"
	"github.com/fluidsim/fluidsim/sim"
	"github.com/fluidsim/fluidsim/sources"
)

// capOf is the most replications that a job would count.
func capOf(t *testing.T, job *sim.Job) int {
	t.Helper()
	var state struct {
		Choices struct{ Budgets []struct{ Limit int } }
	}
	saved, _ := job.Start(sim.Shard{}).MarshalBinary()
	if err := json.Unmarshal(saved, &state); err != nil {
		t.Fatal(err)
	}
	return state.Choices.Budgets[0].Limit
}

func TestACheapRunDoesNotStopOnLittleEvidence(t *testing.T) {
	if r := mustRun(t, mm1(0.1), metrics.Request{}, sim.Options{Engine: "exact", Precision: 0.5}); r.Replications != 256 {
		t.Errorf("stopped after %d replications, want 256", r.Replications)
	}
}

// The large batches are too rare for 256 replications to hold one, yet they make
// nearly all of the mean backlog: Σρσ/2 over 1 − Σρ.
func TestARunWaitsForItsRarestFlow(t *testing.T) {
	net := link(1, flow("small", 1, sources.ExpOff{Sigma: 0.01, Rho: 0.001, Peak: inf}), flow("large", 1, sources.ExpOff{Sigma: 2, Rho: 5e-5, Peak: inf}))
	e := estimateOf(t, net, atLink(metrics.MeanBacklog, 0), sim.Options{Engine: "exact", Precision: 0.5, Warmup: new(5.0), Horizon: 20})
	if want := 5.5e-5 / (1 - 0.00105); !(math.Abs(e.Value-want) < e.High-e.Low) {
		t.Errorf("got %+v, want %g", e, want)
	}
}

func TestCopiesThatBurstTogetherCountAsOne(t *testing.T) {
	const period = 1e6
	net := link(1, flow("rare", 100, aligned(onOff(0.01, 0.01/period, inf))), flow("often", 1, aligned(onOff(0.1, 0.01*math.Pi, inf))),
		flow("random", 1, sources.ExpOff{Sigma: 0.1, Rho: 0.1, Peak: inf}), flow("other", 1, aligned(onOff(0.1, 0.01*math.Sqrt2, inf))))
	job := mustPrepare(t, net, metrics.Request{}, sim.Options{Engine: "exact"})
	state := job.Start(sim.Shard{})
	if _, first := state.Progress(); float64(first+1)*job.Result(state).Horizon < 64*period {
		t.Errorf("%d replications of %g do not hold 64 bursts", first, job.Result(state).Horizon)
	}
}

func TestTheDefaultCap(t *testing.T) {
	if s := mustPrepare(t, mm1(0.5), metrics.Request{}, sim.Options{Engine: "exact", Precision: 1e-6}).Seconds(); s < 40 || s > 90 {
		t.Errorf("a precision out of reach is pursued for %g s, want about a minute", s)
	}
	// The pilot must not run such a horizon whole.
	if n := capOf(t, mustPrepare(t, mm1(0.5), metrics.Request{}, sim.Options{Engine: "exact", Horizon: 1e10})); n != 256 {
		t.Errorf("long replications are capped at %d, want 256", n)
	}
	seldomQueues, request := link(1, flow("f", 10, sources.Markov{Sigma: 1, Rho: 0.002, Peak: 0.15})), metrics.Request{Overflow: []float64{0.1}}
	counted := capOf(t, mustPrepare(t, seldomQueues, request, sim.Options{Engine: "exact", Rare: "off"}))
	if n := capOf(t, mustPrepare(t, seldomQueues, request, sim.Options{Engine: "exact"})); n != counted/16 {
		t.Errorf("beside importance sampling, queues that are never seen get %d replications, want a sixteenth of %d", n, counted)
	}
}

// One shard of many has its share of the cap, which keeps this quick.
func TestAHopelessValueIsGivenUpEarly(t *testing.T) {
	const shards = 256
	key := atLink(metrics.Overflow, 9)
	job := mustPrepare(t, mm1(0.5), metrics.Request{Overflow: []float64{9}},
		sim.Options{Engine: "exact", Rare: "off", Precision: 5e-4, Horizon: 100, Only: []metrics.Key{key}})
	r := job.Result(runShard(t, job, 1, shards))
	if share := capOf(t, job) / shards; r.Replications > share/8 || !(find(t, r, key).Value > 0) {
		t.Errorf("ran %d of %d replications for %+v", r.Replications, share, find(t, r, key))
	}
}

func TestShardsTogetherReachThePrecisionAndLittleMore(t *testing.T) {
	const precision = 0.02
	key := atLink(metrics.MeanBacklog, 0)
	// The level would need far more, were it not left out.
	job := mustPrepare(t, mm1(0.5), metrics.Request{Overflow: []float64{6}},
		sim.Options{Engine: "exact", Rare: "off", Precision: precision, Warmup: new(40.0), Horizon: 100, Only: []metrics.Key{key}})
	for _, count := range []int{1, 4, 16} {
		var states []*sim.State
		for i := range count {
			states = append(states, runShard(t, job, i+1, count))
		}
		merged, err := job.Merge(states...)
		if err != nil {
			t.Fatal(err)
		}
		r := job.Result(merged)
		if width := halfWidth(find(t, r, key)); !r.Complete || width > precision || width < precision/2 {
			t.Errorf("%d shards reach ±%.3g with %d replications", count, width, r.Replications)
		}
	}
}

// A few short replications can put the need at many times what it is.
func TestAPoorFirstRoundDoesNotInflateTheRun(t *testing.T) {
	const count = 64
	key := atLink(metrics.MeanBacklog, 0)
	job := mustPrepare(t, mm1(0.5), metrics.Request{},
		sim.Options{Engine: "exact", Precision: 0.015, Warmup: new(20.0), Horizon: 20, Only: []metrics.Key{key}, Workers: 1})
	sum := 0.0
	for i := range count {
		// A shard aims at √count times the precision, and its work goes with 1/width².
		sum += math.Pow(8*0.015/halfWidth(find(t, job.Result(runShard(t, job, i+1, count)), key)), 2)
	}
	if sum/count > 2 {
		t.Errorf("the shards did %.2g times the work that was needed", sum/count)
	}
}

// Every round ends with the workers waiting for each other, and is a chance to stop on a lucky sample.
func TestRoundsAreFew(t *testing.T) {
	key := atLink(metrics.MeanBacklog, 0)
	for seed := range uint64(12) {
		job := mustPrepare(t, mm1(0.5), metrics.Request{},
			sim.Options{Seed: seed, Engine: "exact", Precision: 0.04, Warmup: new(20.0), Horizon: 20, Only: []metrics.Key{key}, Workers: 1})
		state := job.Start(sim.Shard{})
		_, reached := state.Progress()
		if err := job.Run(t.Context(), state, func(*sim.State) error {
			done, goal := state.Progress()
			if done == reached && goal > done {
				need := math.Pow(halfWidth(find(t, job.Result(state), key))/0.04, 2)
				if growth := float64(goal) / float64(done); growth < min(max(1.07*need, 1.125), 8) {
					t.Errorf("seed %d: a round multiplies the work by %.4g, where %.4g is needed", seed, growth, need)
				}
			}
			reached = goal
			return nil
		}); err != nil {
			t.Fatal(err)
		}
	}
}
