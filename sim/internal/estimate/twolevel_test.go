package estimate

import (
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/fluidsim/fluidsim/sim/internal/probe"
	"github.com/fluidsim/fluidsim/sim/internal/tally"
)

// episodes is a kind of event: how many a replication has, their mean size, and the factor by which a coarse model misjudges them.
type episodes struct{ rate, size, coarse float64 }

// twoLevels draws replications that are sums of episodes, of exponential size.
func twoLevels(rng *rand.Rand, kinds []episodes, pairs, many int, blur Blur) Estimate {
	draw := func() (exact, coarse float64) {
		for _, k := range kinds {
			if n := (distuv.Poisson{Lambda: k.rate, Src: rng}).Rand(); n > 0 {
				x := k.size * distuv.Gamma{Alpha: n, Beta: 1, Src: rng}.Rand()
				exact, coarse = exact+x, coarse+k.coarse*x
			}
		}
		return exact, coarse
	}
	tallies := make([]tally.Ratio, 3)
	for range pairs {
		exact, coarse := draw()
		tallies[0].Add(exact, 1)
		tallies[1].AddControlled(exact-coarse, 0, coarse)
	}
	for range many {
		_, coarse := draw()
		tallies[2].Add(coarse, 1)
	}
	return TwoLevel{Row: &probe.Row{Last: 1}, Alone: Counted{}, Differences: 1, Coarse: 2, Blur: blur}.Estimate(tallies)
}

func TestTwoLevelIntervalsCover(t *testing.T) {
	for _, pairs := range []float64{4, 12, 32} {
		checkCoverage(t, pairs)
	}
}

func checkCoverage(t *testing.T, pairs float64) {
	const trials, many = 300, 600
	for name, kinds := range map[string][]episodes{
		"a small error in every episode":      {{3, 1, 0.9}},
		"an episode that is seldom missed":    {{1, 1, 1}, {1.5 / pairs, 1, 0}},
		"an episode that is seldom doubled":   {{1, 1, 1}, {1.5 / pairs, 1, 2}},
		"large episodes that pairs may miss":  {{5, 0.1, 0.9}, {1.0 / pairs, 10, 0.8}},
		"episodes that pairs hardly ever see": {{1.0 / pairs, 1, 0.5}},
		"a coarse model that sees nothing":    {{1, 1, 0}},
		"a coarse model that is far too high": {{1, 1, 5}},
		"two kinds with different factors":    {{5, 1, 0.3}, {5, 1, 0.7}},
	} {
		rng, truth, covered := rand.New(rand.NewPCG(1, 2)), 0.0, 0
		for _, k := range kinds {
			truth += k.rate * k.size
		}
		for range trials {
			if e := twoLevels(rng, kinds, int(pairs), many, Blur{Episode: math.Inf(1)}); e.Low <= truth && truth <= e.High {
				covered++
			}
		}
		// That is 95%, less two and a half standard errors.
		if t.Logf("%s, with %g pairs: %d of %d", name, pairs, covered, trials); covered < 0.92*trials {
			t.Fail()
		}
	}
}

func TestAGoodCoarseModelNarrowsTheInterval(t *testing.T) {
	kinds, width := []episodes{{1, 1, 0.99}}, func(e Estimate) float64 { return (e.High - e.Low) / 2 }
	// 32 replications alone give ±0.5, and 30,000 give ±0.016. Three missed episodes of size 2 are 0.19.
	open := width(twoLevels(rand.New(rand.NewPCG(1, 2)), kinds, 32, 30000, Blur{Episode: math.Inf(1)}))
	bounded := width(twoLevels(rand.New(rand.NewPCG(1, 2)), kinds, 32, 30000, Blur{Episode: 0.05}))
	if open < 0.15 || open > 0.3 || bounded > 0.025 {
		t.Errorf("got ±%g, and ±%g where no episode can be far off", open, bounded)
	}
}

func TestASteadyFactorIsFitted(t *testing.T) {
	// The plain differences would give ±2.7%. The coarse replications give ±0.5%.
	e := twoLevels(rand.New(rand.NewPCG(1, 2)), []episodes{{30, 1, 0.25}}, 200, 10000, Blur{})
	if e.Low > 30 || e.High < 30 || e.High-e.Low > 2*0.007*30 {
		t.Errorf("got %+v", e)
	}
}

// The coarse model is right about the large episodes, so its blur allows nothing for them.
func TestASlopeIsDoubtedForEpisodesThatThePairsMissed(t *testing.T) {
	const trials = 200
	rng, covered := rand.New(rand.NewPCG(1, 2)), 0
	for range trials {
		if e := twoLevels(rng, []episodes{{20, 0.1, 0.5}, {1.0 / 32, 10, 1}}, 32, 3000, Blur{}); e.Low <= 2+10.0/32 && 2+10.0/32 <= e.High {
			covered++
		}
	}
	if covered < 0.92*trials {
		t.Errorf("%d of %d intervals cover the truth", covered, trials)
	}
}

// Losses and tails grow faster than the backlog. A line through a few calm pairs then fits well, and is wrong.
func TestASlopeIsDoubtedWhereTheRelationIsCurved(t *testing.T) {
	const trials, pairs, truth = 4000, 12, 4.0 / 3 // the mean square of this gamma law
	law, covered := distuv.Gamma{Alpha: 3, Beta: 3, Src: rand.NewPCG(1, 2)}, 0
	for range trials {
		tallies := make([]tally.Ratio, 3)
		for range pairs {
			coarse := law.Rand()
			tallies[0].Add(coarse*coarse, 1)
			tallies[1].AddControlled(coarse*coarse-coarse, 0, coarse)
		}
		for range 16 * pairs {
			tallies[2].Add(law.Rand(), 1)
		}
		e := TwoLevel{Row: &probe.Row{Last: 1}, Alone: Counted{}, Differences: 1, Coarse: 2, Blur: Blur{Episode: math.Inf(1)}}.Estimate(tallies)
		if e.Low <= truth && truth <= e.High {
			covered++
		}
	}
	if covered < 0.94*trials {
		t.Errorf("%d of %d intervals cover the truth", covered, trials)
	}
}
