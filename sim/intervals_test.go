package sim_test

import (
	"math"
	"strings"
	"testing"

	"github.com/fluidsim/fluidsim/metrics"
	"github.com/fluidsim/fluidsim/sim"
	"github.com/fluidsim/fluidsim/sources"
	"github.com/fluidsim/fluidsim/topology"
)

// Each case is many independent short runs: shards, which share one pilot.
func TestIntervalsOfShortRunsCover(t *testing.T) {
	const runs = 400
	for name, c := range map[string]struct {
		load         float64
		want         known
		replications int
		horizon      float64
	}{
		"three replications":        {0.5, overflow(0, 0.5, 0), 3, 400},
		"a few hits":                {0.5, overflow(10, 0.5*math.Exp(-5), 0), 24, 60},
		"a far quantile":            {0.5, known{atLink(metrics.DelayQuantile, 0.999), 6 * math.Ln10, 0}, 16, 100},
		"mostly empty replications": {0.01, known{atLink(metrics.MeanBacklog, 0), 0.01 / 0.99, 0}, 1000, 30},
	} {
		t.Run(name, func(t *testing.T) {
			job := mustPrepare(t, mm1(c.load), requestFor([]known{c.want}),
				sim.Options{Engine: "exact", Rare: "off", Replications: runs * c.replications, Warmup: new(50.0), Horizon: c.horizon, Workers: 1})
			covered := 0
			for i := range runs {
				e := find(t, job.Result(runShard(t, job, i+1, runs)), c.want.key)
				if covers(e, c.want.value) {
					covered++
				}
				if e.Low < 0 || e.Metric == metrics.Overflow && e.High > 1 {
					t.Fatalf("%+v reaches beyond what is possible", e)
				}
			}
			t.Logf("%d of %d intervals cover the exact value", covered, runs)
			if float64(covered) < 0.95*runs-3*math.Sqrt(runs*0.95*0.05) {
				t.Fail()
			}
		})
	}
}

// The link is busy for as long as its work takes, so a plain average of the busy share
// has the variance of the work: load·E[size²] = 1 over the time measured.
func TestTheKnownMeanRateNarrowsAnInterval(t *testing.T) {
	const replications, horizon = 256, 400
	e := estimateOf(t, mm1(0.5), atLink(metrics.Overflow, 0), sim.Options{Engine: "exact", Replications: replications, Horizon: horizon})
	plain := 1.96 / math.Sqrt(replications*horizon)
	if half := (e.High - e.Low) / 2; !(half < plain/2) || math.Abs(e.Value-0.5) > 2*half {
		t.Errorf("got %+v, want 0.5 within half of a plain average's ±%.2g", e, plain)
	}
}

// A batch of 1 every 7/3 leaves a mean backlog of 3/14, whatever its phase.
func TestALonePeriodicSourceLeavesNoDoubt(t *testing.T) {
	for _, source := range []sources.OnOff{onOff(1, 3.0/7, inf), aligned(onOff(1, 3.0/7, inf))} {
		for _, e := range mustRun(t, link(1, flow("f", 1, source)), metrics.Request{}, sim.Options{Engine: "exact", Replications: 8}).Estimates {
			want := map[metrics.Metric]float64{metrics.MeanBacklog: 3.0 / 14, metrics.MeanDelay: 0.5}[e.Metric]
			if !(math.Abs(e.Low-want) < 1e-12 && math.Abs(e.High-want) < 1e-12) {
				t.Errorf("got %+v, want %g", e, want)
			}
		}
	}
}

// Sums of squares that should cancel leave rounding of either sign.
func TestEqualReplicationsHaveAnIntervalOfNoWidth(t *testing.T) {
	net := link(1, flow("f", 1, onOff(0.7, 0.3, 1.7)))
	for n := 2; n < 12; n++ {
		if e := estimateOf(t, net, atLink(metrics.MeanDelay, 0), sim.Options{Engine: "exact", Replications: n}); e.Low != e.High {
			t.Errorf("%d replications give %+v", n, e)
		}
	}
}

// Bursts meet at a rate of a few times (ρ/σ)², and each meeting leaves an area below 1.
// So the mean backlog is of the order of 1e-8.
func TestAMeanThatWasNeverSeenHasAnUpperLimit(t *testing.T) {
	net := link(1, flow("f", 2, sources.ExpOff{Sigma: 1, Rho: 1e-4, Peak: 0.6}))
	e := estimateOf(t, net, atLink(metrics.MeanBacklog, 0), sim.Options{Engine: "exact", Replications: 1000, Horizon: 100})
	if e.Value != 0 || !covers(e, 1e-8) || e.High > 0.1 || !strings.Contains(e.Note, "never seen") {
		t.Errorf("got %+v", e)
	}
}

func TestAValueSeldomSeenSaysSo(t *testing.T) {
	e := estimateOf(t, mm1(0.5), atLink(metrics.Overflow, 10), sim.Options{Engine: "exact", Rare: "off", Replications: 100, Horizon: 60})
	if !strings.Contains(e.Note, "seen in only") {
		t.Errorf("got %+v", e)
	}
}

func TestNoProbabilityReachesAboveOne(t *testing.T) {
	e := estimateOf(t, mm1(0.9), atLink(metrics.Overflow, 0), sim.Options{Engine: "exact", Replications: 16, Horizon: 5})
	if e.High != 1 {
		t.Errorf("got %+v", e)
	}
}

func TestWhatCannotQueueIsExactlyZero(t *testing.T) {
	for name, net := range map[string]*topology.Network{
		"peaks that fit":     tandem(9, 1, flow("f", 2, sources.ExpOff{Sigma: 1, Rho: 0.1, Peak: 0.5}, "b")),
		"behind a slow link": tandem(1, 1, flow("f", 2, onOff(1, 0.1, 3), "a", "b"), flow("g", 2, onOff(1, 0.13, 3), "a", "b")),
	} {
		for _, engine := range engines {
			if e := estimateOf(t, net, at(metrics.MeanBacklog, "b", "", 0), sim.Options{Engine: engine, Step: 0.1, Replications: 16}); e.Value != 0 || e.High != 0 || e.Note != "" {
				t.Errorf("%s, %s engine: got %+v", name, engine, e)
			}
		}
	}
}

// A steady 0.1 gathers behind a batch of 9 at a, and then leaves at the rate 1.
// So b queues, though its only flow has no burst.
func TestAQueueUpstreamMakesALevelPossible(t *testing.T) {
	net := tandem(1, 0.2, flow("batch", 1, aligned(onOff(9, 0.3, inf)), "a"), flow("steady", 1, sources.Constant{Rho: 0.1}, "a", "b"))
	// The queue at a is gone after 10. By then b has had 1 in the last 1, and served 0.2.
	expect(t, net, quick, known{at(metrics.MaxBacklog, "b", "", 0), 0.8, 0})
}

func TestTheStatedErrorCoversRounding(t *testing.T) {
	for name, c := range map[string]struct {
		source sources.OnOff
		want   known
	}{
		"of a level":              {aligned(onOff(3, 0.3, inf)), overflow(1, 0.2, 0)},
		"of a level near the top": {aligned(onOff(3, 0.3, inf)), overflow(2.999, 0.0001, 0)},
		"of the clock":            {onOff(1e-6, 1e-12, 2), delay("link", "", 0.5e-6/(2-1e-12), 0)},
	} {
		e := estimateOf(t, link(1, flow("f", 1, c.source)), c.want.key, sim.Options{Engine: "exact", Replications: 1})
		if !(math.Abs(e.Value-c.want.value) <= e.StepError) {
			t.Errorf("%s: got %+v, want %g", name, e, c.want.value)
		}
	}
}

// In floating point 0.1 + 0.2 is above 0.3.
func TestADelayThatRestsOnALevelDoesNotPassIt(t *testing.T) {
	net := tandem(1, 1, flow("f", 1, sources.Constant{Rho: 0.5}, "a", "b"))
	net.Nodes[0].Latency, net.Nodes[1].Latency = 0.1, 0.2
	expect(t, net, quick, known{at(metrics.DelayTail, "", "f", 0.3), 0, 0})
}

// Bursts of 6 at twice the capacity wait uniformly between 0 and 3.
func TestQuantilesAreCoveredClosely(t *testing.T) {
	const rounding = 1e-10
	for source, within := range map[sources.OnOff]float64{onOff(4.5, 0.5, 2): 1e-3, aligned(onOff(4.5, 0.5, 2)): 1e-7} {
		request := metrics.Request{DelayQuantile: []float64{0.3, 0.9, 1 - 1e-12}}
		r := mustRun(t, link(1, flow("f", 1, source)), request, sim.Options{Replications: 32})
		for _, level := range request.DelayQuantile {
			e, want := find(t, r, atLink(metrics.DelayQuantile, level)), 3*level
			if e.Low > want+rounding || e.High < want-rounding || !(halfWidth(e) < within) {
				t.Errorf("got %+v, want %g within %g", e, want, within)
			}
		}
	}
}

// The buffer is full for over a tenth of the fluid, and no grid can interpolate that jump.
func TestAQuantileAtAJumpIsCovered(t *testing.T) {
	net := buffered(link(1, flow("f", 1, sources.Markov{Sigma: 1, Rho: 1.2, Peak: 2})), 3)
	if e := estimateOf(t, net, atLink(metrics.DelayQuantile, 0.9), sim.Options{Replications: 64}); e.Low > 3 || e.High < 3-1e-10 {
		t.Errorf("got %+v, want 3", e)
	}
}

// Small cross traffic varies a burst by little of its size.
func TestASmallDeviationIsMeasuredClosely(t *testing.T) {
	net := tandem(1, 1, flow("f", 1, onOff(10, 0.1, 2), "a", "b"), flow("cross", 1, sources.ExpOff{Sigma: 0.1, Rho: 0.1, Peak: inf}, "a"))
	key := at(metrics.BurstinessSD, "b", "f", 0)
	if e := estimateOf(t, net, key, sim.Options{Replications: 3, Horizon: 110}); !(0 <= e.Low && e.Low < e.High) {
		t.Errorf("three bursts give %+v", e)
	}
	// At least 400 bursts give a normal deviation to ±7%.
	if e := estimateOf(t, net, key, sim.Options{Replications: 50, Horizon: 1000}); !(halfWidth(e) < 0.15) {
		t.Errorf("got %+v", e)
	}
}

// The two batches meet once, at the start, and then hardly ever.
func TestTheMomentOfLiningUpCountsInNoMean(t *testing.T) {
	net := link(1, flow("a", 1, aligned(onOff(1, 1e-4, inf))), flow("b", 1, aligned(onOff(1, 1e-4*math.Sqrt2, inf))))
	if e := estimateOf(t, net, atLink(metrics.MeanDelay, 0), sim.Options{Engine: "exact", Replications: 16}); math.Abs(e.Value-0.5) > 0.002 {
		t.Errorf("got %+v", e)
	}
}

func TestLevelsAreSampledOnlyWhereCountingFails(t *testing.T) {
	r := mustRun(t, mm1(0.5), metrics.Request{Overflow: []float64{1, 8, 40}}, sim.Options{Engine: "exact", Replications: 2048, Warmup: new(40.0), Horizon: 400})
	for level, method := range map[float64]string{1: "counting", 8: "counting", 40: "importance-sampling"} {
		e, want := find(t, r, atLink(metrics.Overflow, level)), 0.5*math.Exp(-level/2)
		if e.Method != method || !(math.Abs(e.Value-want) < e.High-e.Low) || halfWidth(e) > 0.2 {
			t.Errorf("got %+v, want %g by %s", e, want, method)
		}
	}
}

func TestFewReplicationsDoNotStarveImportanceSampling(t *testing.T) {
	if e := estimateOf(t, mm1(0.5), atLink(metrics.Overflow, 40), sim.Options{Engine: "exact", Replications: 2}); !(halfWidth(e) < 0.2) || e.Note != "" {
		t.Errorf("got %+v", e)
	}
}

func TestAVeryRareLevelIsMeasured(t *testing.T) {
	e, want := estimateOf(t, mm1(0.5), atLink(metrics.Overflow, 620), sim.Options{Engine: "exact", Replications: 2}), 0.5*math.Exp(-310)
	if !(math.Abs(e.Value-want) < e.High-e.Low) || halfWidth(e) > 0.05 || e.Note != "" {
		t.Errorf("got %+v, want %g", e, want)
	}
}

func TestCommonLevelsAreCountedWhateverThePrecision(t *testing.T) {
	r := planned(t, mm1(0.5), metrics.Request{Overflow: []float64{2}}, sim.Options{Engine: "exact"})
	if e := find(t, r, atLink(metrics.Overflow, 2)); e.Method != "counting" {
		t.Errorf("got %+v", e)
	}
}

// One replication may hold nearly all of the fluid too, and then shows no variance.
func TestASingleHitLeavesRoomAbove(t *testing.T) {
	const runs = 1000
	key, want := atLink(metrics.DelayTail, 1), math.Exp(-0.9)
	job := mustPrepare(t, mm1(0.1), metrics.Request{DelayTail: []float64{1}},
		sim.Options{Engine: "exact", Replications: 8 * runs, Warmup: new(30.0), Horizon: 4, Workers: 1})
	var single, reached float64
	for i := range runs {
		if e := find(t, job.Result(runShard(t, job, i+1, runs)), key); strings.Contains(e.Note, "only 1 of") {
			if single++; e.High >= want {
				reached++
			}
		}
	}
	if single < 100 || reached < 0.95*single-3*math.Sqrt(single*0.95*0.05) {
		t.Errorf("%g of %g intervals from a single hit reach the exact value", reached, single)
	}
}
