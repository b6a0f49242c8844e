package sim_test

import (
	"errors"
	"fmt"
	"math"
	"regexp"
	"strings"
	"testing"

	"github.com/fluidsim/fluidsim/metrics"
	"github.com/fluidsim/fluidsim/sim"
	"github.com/fluidsim/fluidsim/sources"
	"github.com/fluidsim/fluidsim/topology"
)

// farApart has Poisson batches of exponential size, some of which are 200 times as large as the others.
func farApart() *topology.Network {
	return link(1, flow("small", 1, sources.Markov{Sigma: 0.005, Rho: 0.2, Peak: inf}), flow("large", 1, sources.Markov{Sigma: 1, Rho: 0.1, Peak: inf}))
}

// By Pollaczek and Khinchine the mean backlog is Σρσ/(1 − Σρ), and a batch's own fluid adds σ to
// the wait. Without the small batches it would be 1% less, and their wait 6% less.
func TestTwoLevelsLeaveNoBias(t *testing.T) {
	const backlog = (0.2*0.005 + 0.1) / 0.7
	r := mustRun(t, farApart(), metrics.Request{MaxDelay: true}, sim.Options{Precision: 0.01})
	if r.Pairs == 0 || r.Replications < 16*r.Pairs || !r.Complete {
		t.Fatalf("got %+v", r)
	}
	for key, want := range map[metrics.Key]float64{
		atLink(metrics.MeanBacklog, 0): backlog, at(metrics.MeanDelay, "link", "small", 0): backlog + 0.005, at(metrics.MeanDelay, "link", "large", 0): backlog + 1,
	} {
		if e := find(t, r, key); !(math.Abs(e.Value-want) < e.High-e.Low) || e.StepError > 1e-6*want {
			t.Errorf("got %+v, want %g", e, want)
		}
	}
	if e := find(t, r, at(metrics.MaxDelay, "link", "", 0)); !(e.Value > 3) {
		t.Errorf("the pairs should give a maximum, and give %+v", e)
	}
}

// Many bursts fall in each step, and the exact engine is the reference.
func TestTwoLevelsGiveTailsAndQuantiles(t *testing.T) {
	net := tandem(1, 0.9, flow("f", 200, sources.ExpOff{Sigma: 1, Rho: 0.004, Peak: 0.1}, "a", "b"))
	request := metrics.Request{DelayTail: []float64{1}, DelayQuantile: []float64{0.95}, Overflow: []float64{1}}
	got, want := mustRun(t, net, request, sim.Options{Seed: 1, Precision: 0.02}), mustRun(t, net, request, sim.Options{Seed: 2, Precision: 0.05, Engine: "exact"})
	if got.Pairs == 0 || got.Step == 0 || !got.Complete || got.Pairs > want.Replications {
		t.Errorf("got %+v, against %d exact replications", got, want.Replications)
	}
	for i, e := range got.Estimates {
		if w := want.Estimates[i]; !(math.Abs(e.Value-w.Value) <= math.Hypot(e.High-e.Low, w.High-w.Low)) {
			t.Errorf("got %+v, want %+v", e, w)
		}
	}
}

// The named sources travel in a bundle. They are like those of the crowd, which the exact engine measures well.
func TestSourcesThatAreNamedApartFareLikeTheirCrowd(t *testing.T) {
	source, request := sources.ExpOff{Sigma: 1, Rho: 0.004, Peak: 0.1}, metrics.Request{DelayTail: []float64{1}, DelayQuantile: []float64{0.95}}
	net := tandem(1, 0.9, flow("f", 192, source, "a", "b"))
	for i := range 8 {
		net.Flows = append(net.Flows, flow(fmt.Sprint("named", i), 1, source, "a", "b"))
	}
	got := mustRun(t, net, request, sim.Options{Seed: 1, Budget: 1})
	want := mustRun(t, tandem(1, 0.9, flow("f", 200, source, "a", "b")), request, sim.Options{Seed: 2, Precision: 0.05, Engine: "exact"})
	if got.Pairs == 0 || got.Step == 0 {
		t.Errorf("got %+v", got)
	}
	for _, e := range got.Estimates {
		if key := e.Key; key.Flow != "" {
			key.Flow = "f"
			if w := find(t, want, key); !(math.Abs(e.Value-w.Value) <= math.Hypot(e.High-e.Low, w.High-w.Low)) || e.High > 2*e.Low {
				t.Errorf("got %+v, want %+v", e, w)
			}
		}
	}
}

// Fewer pairs would be left unused, and say less than the exact replications that they displace.
func TestASmallBudgetBuysFourPairsOrNone(t *testing.T) {
	source, paired := sources.Markov{Sigma: 1, Rho: 0.002, Peak: 0.05}, false
	net := tandem(1, 1, flow("x", 200, source, "a", "b"), flow("y", 200, source, "a"), flow("z", 200, source, "b"))
	for _, budget := range []float64{0.2, 0.3, 0.45} {
		got := mustRun(t, net, metrics.Request{DelayTail: []float64{5}}, sim.Options{Precision: 1e-3, Horizon: 5e4, Budget: budget})
		if paired = paired || got.Pairs > 0; got.Pairs > 0 && got.Pairs < 4 {
			t.Errorf("a budget of %g s bought %d pairs", budget, got.Pairs)
		}
	}
	if !paired {
		t.Error("no run had two levels")
	}
}

func TestTwoLevelsRepeat(t *testing.T) {
	request, options := metrics.Request{DelayQuantile: []float64{0.9}}, sim.Options{Precision: 1e-4, Budget: 0.1, Workers: 1}
	want := mustRun(t, farApart(), request, options)
	options.Workers = 3
	job := mustPrepare(t, farApart(), request, options)
	state := job.Start(sim.Shard{})
	for !state.Done() {
		_ = job.Run(t.Context(), state, func(*sim.State) error { return errors.New("pause") })
		saved, _ := state.MarshalBinary()
		var err error
		if job, state, err = sim.Resume(farApart(), request, options, saved); err != nil {
			t.Fatal(err)
		}
		if _, err := job.Resume([]byte(strings.Replace(string(saved), `"smoothed":[0]`, `"smoothed":[2]`, 1))); err == nil {
			t.Fatal("a plan that smooths a flow that does not exist was taken")
		}
	}
	if got := job.Result(state); want.Pairs == 0 || numbers(got) != numbers(want) {
		t.Errorf("got\n%s\nwant\n%s", numbers(got), numbers(want))
	}
}

func TestShardsOfTwoLevelsAddUpToTheWhole(t *testing.T) {
	// No option ends two levels at a given replication, so the limit is written into the plan.
	options := sim.Options{Precision: 1e-4}
	saved, _ := mustPrepare(t, farApart(), metrics.Request{}, options).Start(sim.Shard{}).MarshalBinary()
	saved = regexp.MustCompile(`"first":\d+,"limit":\d+`).ReplaceAll(saved, []byte(`"first":3000,"limit":3000`))
	saved = regexp.MustCompile(`"goal":\d+`).ReplaceAll(saved, []byte(`"goal":0`))
	job, _, err := sim.Resume(farApart(), metrics.Request{}, options, saved)
	if err != nil {
		t.Fatal(err)
	}
	merged, err := job.Merge(runShard(t, job, 2, 3), runShard(t, job, 1, 3), runShard(t, job, 3, 3))
	if err != nil {
		t.Fatal(err)
	}
	if got, want := job.Result(merged), job.Result(runShard(t, job, 1, 1)); want.Pairs == 0 || numbers(got) != numbers(want) {
		t.Errorf("got\n%s\nwant\n%s", numbers(got), numbers(want))
	}
}

func TestOneLevelIsKeptWhereItIsAskedForOrEnough(t *testing.T) {
	for name, options := range map[string]sim.Options{
		"the exact engine": {Engine: "exact"}, "the stepped engine": {Engine: "stepped"}, "a step": {Step: 0.01},
		"a number of replications": {Replications: 1e5}, "a rough precision": {Precision: 0.5},
		"a cap that coarse replications would use up": {Precision: 0.002, MaxReplications: 3000},
	} {
		saved, _ := mustPrepare(t, farApart(), metrics.Request{}, options).Start(sim.Shard{}).MarshalBinary()
		if strings.Contains(string(saved), `"coarse"`) {
			t.Errorf("%s gives two levels", name)
		}
	}
}

// The exact engine alone would be slow to find this quantile, and so would have it sampled.
func TestAQuantileThatTheCoarseModelSeesOftenIsCounted(t *testing.T) {
	r := planned(t, farApart(), metrics.Request{DelayQuantile: []float64{0.99}}, sim.Options{Precision: 0.002})
	if e := find(t, r, atLink(metrics.DelayQuantile, 0.99)); e.Method != sim.MethodCounting {
		t.Errorf("got %+v", e)
	}
}

func TestAGenerousCapAllowsTwoLevels(t *testing.T) {
	saved, _ := mustPrepare(t, farApart(), metrics.Request{}, sim.Options{MaxReplications: 1e9}).Start(sim.Shard{}).MarshalBinary()
	if !strings.Contains(string(saved), `"coarse"`) {
		t.Error("got one level")
	}
}

// A tenth of the backups' fluid finds the buffer nearly full. The calls' tail is so flat
// that the coarse model, which smooths them, misplaces their quantile by a quarter.
func TestTheGridOfACoarseModelLeavesLittleDoubt(t *testing.T) {
	net := buffered(link(100e6, flow("calls", 92, onOff(1600, 80e3, 100e6)), flow("backups", 4, sources.Markov{Sigma: 40e6, Rho: 10e6, Peak: 50e6})), 1828*8e3)
	r := mustRun(t, net, metrics.Request{DelayQuantile: []float64{0.9}}, sim.Options{Budget: 1})
	for _, e := range r.Estimates {
		if r.Pairs == 0 || !(e.StepError < 0.003*e.Value) {
			t.Errorf("got %+v from %d pairs", e, r.Pairs)
		}
	}
}
