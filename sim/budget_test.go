package sim_test

import (
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"strings"
	"testing"

	"github.com/fluidsim/fluidsim/metrics"
	"github.com/fluidsim/fluidsim/sim"
	"github.com/fluidsim/fluidsim/sources"
	"github.com/fluidsim/fluidsim/topology"
)

// workOf is the seconds that a state has been charged, pilots included.
func workOf(t *testing.T, state *sim.State) float64 {
	t.Helper()
	var s struct {
		Choices struct {
			Pilots float64 `json:"pilot_seconds"`
		}
		Parts []struct{ Work float64 }
	}
	saved, _ := state.MarshalBinary()
	if err := json.Unmarshal(saved, &s); err != nil {
		t.Fatal(err)
	}
	seconds := s.Choices.Pilots
	for _, part := range s.Parts {
		seconds += part.Work / 1e9
	}
	return seconds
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

// shaped makes runs of a flow's bursts, which the first round must then see.
func shaped(f topology.Flow) topology.Flow {
	f.Shape = &sources.Envelope{Sigma: 1, Rho: 0.001, Peak: inf}
	return f
}

func TestCopiesThatBurstTogetherCountAsOne(t *testing.T) {
	const period = 1e6
	net := link(1, shaped(flow("rare", 100, aligned(onOff(0.01, 0.01/period, inf)))), flow("often", 1, aligned(onOff(0.1, 0.01*math.Pi, inf))),
		flow("random", 1, sources.ExpOff{Sigma: 0.1, Rho: 0.1, Peak: inf}), flow("other", 1, aligned(onOff(0.1, 0.01*math.Sqrt2, inf))))
	job := mustPrepare(t, net, metrics.Request{}, sim.Options{Engine: "exact"})
	state := job.Start(sim.Shard{})
	if _, first := state.Progress(); float64(first+1)*job.Result(state).Horizon < 64*period {
		t.Errorf("%d replications of %g do not hold 64 bursts", first, job.Result(state).Horizon)
	}
}

func TestAFlowThatNoBudgetWouldShowIsNamedAndNotAwaited(t *testing.T) {
	net := link(1, flow("f", 1, onOff(1, 0.5, inf)), flow("g", 1, sources.ExpOff{Sigma: 1, Rho: 1e-15, Peak: inf}))
	if r := mustRun(t, net, metrics.Request{}, sim.Options{}); r.Complete || r.Replications > 1000 || !warns(r, `any fluid came for mean_delay of "g"`) {
		t.Errorf("got %+v", r)
	}
}

// The two meet once in some 1e5 bursts, far more than a first round holds.
func TestARunWaitsForItsFirstQueue(t *testing.T) {
	net := link(1, flow("f", 2, sources.ExpOff{Sigma: 1, Rho: 3e-6, Peak: 0.6}))
	if e := estimateOf(t, net, atLink(metrics.MeanBacklog, 0), sim.Options{Engine: "exact", Precision: 2}); !(e.Value > 0) {
		t.Errorf("got %+v", e)
	}
}

func TestTheDefaultBudget(t *testing.T) {
	if s := mustPrepare(t, mm1(0.5), metrics.Request{}, sim.Options{Engine: "exact", Precision: 1e-6}).Seconds(); s < 40 || s > 90 {
		t.Errorf("a precision out of reach is pursued for %g s, want about a minute", s)
	}
}

func TestTheBudgetHolds(t *testing.T) {
	const budget = 0.08
	net, request := everyPart()
	for name, c := range map[string]struct {
		net     *topology.Network
		request metrics.Request
		options sim.Options
	}{
		"one part":           {mm1(0.5), metrics.Request{}, sim.Options{}},
		"many parts":         {net, request, sim.Options{Engine: "stepped"}},
		"a slow queue":       {mm1(0.97), metrics.Request{}, sim.Options{Engine: "exact"}},
		"a long first round": {link(1, flow("f", 1, onOff(1, 0.5, inf)), shaped(flow("g", 1, sources.ExpOff{Sigma: 1, Rho: 1e-9, Peak: inf}))), metrics.Request{}, sim.Options{}},
		"fixed replications": {mm1(0.5), metrics.Request{}, sim.Options{Replications: 1e9}},
	} {
		c.options.Precision, c.options.Budget = 1e-5, budget
		job := mustPrepare(t, c.net, c.request, c.options)
		state := runShard(t, job, 1, 1)
		r := job.Result(state)
		if work := workOf(t, state); work < 0.7*budget || work > 1.1*budget || r.Complete || !warns(r, "budget of about") && !warns(r, "need days") || r.Replications < 8 {
			t.Errorf("%s: %d replications took %g s, with %q", name, r.Replications, work, r.Warnings)
		}
	}
}

// The pilot must not run such a horizon whole either.
func TestAReplicationBeyondTheBudgetIsNotBegun(t *testing.T) {
	r := mustRun(t, mm1(0.5), metrics.Request{}, sim.Options{Engine: "exact", Horizon: 1e10, Budget: 60})
	if r.Replications != 0 || r.Complete || !math.IsNaN(r.Estimates[0].Value) || !warns(r, "paid for 0 of") {
		t.Errorf("got %+v", r)
	}
}

func TestTheBudgetThatARunNamesLetsItFinish(t *testing.T) {
	options := sim.Options{Engine: "exact", Precision: 0.007, Budget: 0.01}
	job := mustPrepare(t, mm1(0.5), metrics.Request{}, options)
	state := runShard(t, job, 1, 1)
	short := job.Result(state)
	_, advice, _ := strings.Cut(strings.Join(short.Warnings, ""), "budget of about ")
	if _, err := fmt.Sscanf(advice, "%g s", &options.Budget); err != nil || short.Complete {
		t.Fatalf("got %+v", short)
	}
	options.Budget *= 1.5 // the advice is as noisy as the first intervals
	saved, _ := state.MarshalBinary()
	job, state, err := sim.Resume(mm1(0.5), metrics.Request{}, options, saved)
	if err != nil {
		t.Fatal(err)
	}
	if done, _ := state.Progress(); done != short.Replications || state.Done() {
		t.Fatalf("%d replications were saved, and %d restored", short.Replications, done)
	}
	if err := job.Run(t.Context(), state, nil); err != nil || !job.Result(state).Complete || workOf(t, state) < options.Budget/3 {
		t.Errorf("with %g s: got %+v after %g s, and %v", options.Budget, job.Result(state), workOf(t, state), err)
	}
}

func TestEveryRowHasAnIntervalAtTheFirstLook(t *testing.T) {
	net, request := everyPart()
	job := mustPrepare(t, net, request, sim.Options{Engine: "stepped", Step: 0.3, Replications: 1e9, Workers: 1})
	state := job.Start(sim.Shard{})
	_ = job.Run(t.Context(), state, func(*sim.State) error { return errors.New("enough") })
	for _, e := range job.Result(state).Estimates {
		if math.IsNaN(e.Value) {
			t.Errorf("got %+v", e)
		}
	}
}

func TestQueuesThatAreNeverSeenGetLittleOfTheBudget(t *testing.T) {
	seldomQueues, request := link(1, flow("f", 10, sources.Markov{Sigma: 1, Rho: 0.002, Peak: 0.15})), metrics.Request{Overflow: []float64{0.1}}
	saved, _ := mustPrepare(t, seldomQueues, request, sim.Options{Engine: "exact"}).Start(sim.Shard{}).MarshalBinary()
	if !strings.Contains(string(saved), `"share":0.0625`) {
		t.Errorf("beside importance sampling, they should get a sixteenth: %s", saved)
	}
}

func TestAHopelessValueIsGivenUpEarly(t *testing.T) {
	const budget = 1
	key := atLink(metrics.Overflow, 9)
	job := mustPrepare(t, mm1(0.5), metrics.Request{Overflow: []float64{9}},
		sim.Options{Engine: "exact", Rare: "off", Precision: 5e-4, Budget: budget, Horizon: 100, Only: []metrics.Key{key}})
	state := runShard(t, job, 1, 1)
	if e := find(t, job.Result(state), key); workOf(t, state) > budget/8.0 || !(e.Value > 0) {
		t.Errorf("spent %g s of %d on %+v", workOf(t, state), budget, e)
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
// Burstiness has no allowance for the unseen, so its whole width is chance, and falls with the root of the work.
func TestRoundsAreFew(t *testing.T) {
	const precision = 0.005
	net := link(1, flow("f", 1, onOff(1, 0.2, 1)), flow("g", 1, sources.ExpOff{Sigma: 1, Rho: 0.3, Peak: 1}))
	key, rounds := at(metrics.Burstiness, "link", "f", 0), 0
	for seed := range uint64(12) {
		job := mustPrepare(t, net, metrics.Request{Burstiness: true},
			sim.Options{Seed: seed, Engine: "exact", Precision: precision, Warmup: new(20.0), Horizon: 20, Only: []metrics.Key{key}, Workers: 1})
		state := job.Start(sim.Shard{})
		_, reached := state.Progress()
		if err := job.Run(t.Context(), state, func(*sim.State) error {
			done, goal := state.Progress()
			if done == reached && goal > done {
				need := math.Pow(halfWidth(find(t, job.Result(state), key))/precision, 2)
				rounds++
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
	if rounds < 12 {
		t.Errorf("only %d rounds followed the first ones", rounds)
	}
}

// Two bursts meet once in 1e9 periods, and the run can neither see that nor rule it out.
func TestAHopelessShortfallIsPutInPlainWords(t *testing.T) {
	r := mustRun(t, link(1, flow("f", 2, onOff(1, 1e-9, 1+1e-11))), metrics.Request{}, sim.Options{Engine: "exact", Budget: 0.01, Precision: 1e-3})
	if !warns(r, "(over ±100%)") || !warns(r, "too little for a forecast") || warns(r, "e+") {
		t.Errorf("got %q", r.Warnings)
	}
}

func TestTheDefaultBudgetLeavesNoRunWithoutValues(t *testing.T) {
	for name, c := range map[string]struct {
		net  *topology.Network
		want int
	}{"random": {mm1(0.5), 2}, "nothing random": {link(1, flow("f", 1, aligned(onOff(1, 0.5, inf)))), 1}} {
		job := mustPrepare(t, c.net, metrics.Request{}, sim.Options{Engine: "exact", Horizon: 2e10})
		if _, goal := job.Start(sim.Shard{}).Progress(); goal != c.want || job.Seconds() < 120 {
			t.Errorf("%s: %d replications in %g s, want %d and a forecast of minutes", name, goal, job.Seconds(), c.want)
		}
	}
}

func TestSlowReplicationsGetAShorterHorizon(t *testing.T) {
	usual := planned(t, mm1(0.97), metrics.Request{}, sim.Options{Engine: "exact"})
	if r := planned(t, mm1(0.97), metrics.Request{}, sim.Options{Engine: "exact", Budget: 0.1}); r.Warmup != usual.Warmup || r.Horizon > usual.Horizon/2 || r.Horizon < r.Warmup/2 {
		t.Errorf("a small budget makes %g + %g of %g + %g", r.Warmup, r.Horizon, usual.Warmup, usual.Horizon)
	}
}

func TestASmallBudgetDoesNotCutAScheduleShort(t *testing.T) {
	late := flow("late", 1, sources.Schedule{Times: []float64{1e5}, Volumes: []float64{10}})
	net := link(1, late, flow("f", 1, sources.Markov{Sigma: 1, Rho: 0.5, Peak: inf}))
	if r := planned(t, net, metrics.Request{}, sim.Options{Engine: "exact", Budget: 0.05}); r.Horizon < 1e5 {
		t.Errorf("the horizon %g ends before the batch is sent", r.Horizon)
	}
}

func TestCountingHasHalfOfTheBudget(t *testing.T) {
	const budget = 0.1
	job := mustPrepare(t, mm1(0.5), metrics.Request{Overflow: []float64{20, 25, 30}}, sim.Options{Engine: "exact", Rare: "on", Precision: 1e-5, Budget: budget})
	var s struct{ Parts []struct{ Work float64 } }
	saved, _ := runShard(t, job, 1, 1).MarshalBinary()
	if err := json.Unmarshal(saved, &s); err != nil || len(s.Parts) != 4 {
		t.Fatal(err, s)
	}
	if share := s.Parts[0].Work / (s.Parts[0].Work + s.Parts[1].Work + s.Parts[2].Work + s.Parts[3].Work); share < 0.4 || share > 0.7 {
		t.Errorf("counting had %.2g of the work: %v", share, s)
	}
}

func TestShardsThatEndedUnderASmallerBudgetCanBeMerged(t *testing.T) {
	options := sim.Options{Engine: "exact", Precision: 1e-5, Budget: 0.01}
	small := mustPrepare(t, mm1(0.5), metrics.Request{}, options)
	options.Budget = 0
	job := mustPrepare(t, mm1(0.5), metrics.Request{}, options)
	var states []*sim.State
	for i := range 2 {
		saved, _ := runShard(t, small, i+1, 2).MarshalBinary()
		state, err := job.Resume(saved)
		if err != nil {
			t.Fatal(err)
		}
		states = append(states, state)
	}
	if _, err := job.Merge(states...); err != nil {
		t.Error(err)
	}
}
