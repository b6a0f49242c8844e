package estimate

import (
	"math"
	"slices"

	"github.com/fluidsim/fluidsim/internal/confidence"
	"github.com/fluidsim/fluidsim/sim/internal/probe"
	"github.com/fluidsim/fluidsim/sim/internal/tally"
	"github.com/fluidsim/fluidsim/sim/internal/threshold"
)

// TwoLevel estimates a row from many replications of a coarse model, and corrects it by the mean
// difference of a few pairs: replications that ran on the exact engine too, with the same traffic.
// Whatever the coarse model gets wrong then widens the interval, and does not bias the value.
// See Giles, Multilevel Monte Carlo path simulation.
type TwoLevel struct {
	// Differences and Coarse are the positions of the row's first tally of each kind. The row's
	// own tallies are those of the exact engine.
	Differences, Coarse int
	// Slope multiplies the coarse model's numerators. It was fixed before the run, so it adds no bias.
	Slope float64
	Blur
}

// Blur is how far the coarse model can be wrong.
type Blur struct {
	// Wait is the most by which it moves the wait of any fluid.
	Wait float64
	// Episode is the most by which one episode of queueing then moves the row's value in
	// a replication. It is +Inf where nothing is known, as for a probability.
	Episode float64
}

// levels is the three tallies of one ratio.
type levels struct {
	exact, differences, coarse *tally.Ratio
	slope                      float64
}

func (t *TwoLevel) at(r *probe.Row, tallies []tally.Ratio, i int) levels {
	return levels{&tallies[r.First+i], &tallies[t.Differences+i], &tallies[t.Coarse+i], t.Slope}
}

// estimate falls back on the exact replications alone where the coarse model does not help.
func (t *TwoLevel) estimate(r *probe.Row, estimator Estimator, tallies []tally.Ratio) Estimate {
	coarse := tallies[t.Coarse:][:r.Last-r.First]
	if q, ok := estimator.(Quantile); ok {
		if e, ok := t.quantile(r, q, tallies, coarse); ok {
			return e
		}
	} else if l := t.at(r, tallies, 0); l.helps() {
		if e := l.correct(estimator.Estimate(coarse), t.Episode, 1); e.Value > 0 {
			return e
		}
	}
	return estimator.Estimate(r.Of(tallies))
}

func (t *TwoLevel) quantile(r *probe.Row, q Quantile, tallies, coarse []tally.Ratio) (_ Estimate, ok bool) {
	shares := make([]float64, len(q.Grid)+1)
	for i := range q.Grid {
		shares[i] = coarse[i].X.Value() / coarse[i].Y.Value()
	}
	crossing := slices.IndexFunc(shares, func(share float64) bool { return share <= 1-q.Level })
	if !t.at(r, tallies, max(crossing-1, 0)).helps() {
		return Estimate{}, false
	}
	seen, last := slices.Clone(coarse), len(coarse)-1
	seen[last].Max = max(seen[last].Max, tallies[r.Last-1].Max)
	return q.from(seen, func(i int) (e Estimate) {
		if e = q.share(coarse, i); shares[i] == 0 {
			own := q.share(r.Of(tallies), i)
			if own.Value > 0 {
				return own
			}
			return e
		}
		// Only fluid whose wait lies near the level can be on the wrong side of it.
		near := shareAt(q.Grid, shares, q.Grid[i]-t.Wait) - shareAt(q.Grid, shares, q.Grid[i]+t.Wait)
		return t.at(r, tallies, i).correct(e, math.Inf(1), min(1, near/shares[i]))
	}), true
}

// shareAt interpolates the share of fluid that waits longer than a time.
func shareAt(grid, shares []float64, wait float64) float64 {
	i, _ := slices.BinarySearch(grid, wait)
	switch i {
	case 0:
		return 1
	case len(grid):
		return 0
	}
	return shares[i-1] + (shares[i]-shares[i-1])*(wait-grid[i-1])/(grid[i]-grid[i-1])
}

// helps reports whether the two levels have less variance than the exact replications alone.
func (l levels) helps() bool {
	if l.differences.N < threshold.LeastPairs || l.coarse.Hits == 0 || l.exact.Y.Value() == 0 {
		return false
	}
	value := l.exact.X.Value() / l.exact.Y.Value()
	own, coarse := spread(l.exact, value), l.coarseSpread(value)*float64(l.exact.N)/float64(l.coarse.N)
	// Pairs that have met little show too little variance to be compared with the many.
	if l.exact.Hits < min(threshold.FewHits, l.exact.N) {
		coarse = 0
	}
	return spread(l.differences, value)+coarse <= own
}

// correct adds the mean difference to an estimate from the coarse model.
//
// Its interval allows for a difference that no pair has shown. A sum of episodes has the variance
// of its mean times their typical size, which gives that size. By the rule of three, the pairs may
// have missed three episodes in which the coarse model is wrong: by no more than episode, and in
// no more than the part exposed of them.
func (l levels) correct(rough Estimate, episode, exposed float64) Estimate {
	rough.Value, rough.Low, rough.High = l.slope*rough.Value, l.slope*rough.Low, l.slope*rough.High
	pairs, many := float64(l.differences.N), float64(l.coarse.N)
	coarseMass := l.coarse.Y.Value() / many
	mass := coarseMass + l.differences.Y.Value()/pairs
	value := (rough.Value*coarseMass + l.differences.X.Value()/pairs) / mass

	own := l.exact.X.Value() / l.exact.Y.Value()
	ownVariance, coarseVariance := spread(l.exact, own)/(mass*mass), l.coarseSpread(rough.Value)/(mass*mass)
	variance, size := spread(l.differences, value)/(mass*mass), coarseVariance/rough.Value
	if ownVariance > 0 {
		// Pairs that were calmer than the many have differed less than the many would.
		variance, size = variance*max(1, coarseVariance/ownVariance), max(size, ownVariance/own)
	}
	noise := confidence.Student(confidence.Tail, pairs-1) * math.Sqrt(variance/pairs)
	missed := threshold.MissedEpisodes * min(size*exposed, episode) / pairs
	// The correction is divided by the coarse model's mass, which has a little noise of its own.
	massNoise := confidence.Student(confidence.Tail, many-1) * math.Sqrt(max(0, l.coarse.YY.Value()/many-coarseMass*coarseMass)/many)
	half := func(coarseHalf float64) float64 {
		return math.Hypot((coarseHalf*coarseMass+math.Abs(value-rough.Value)*massNoise)/mass, math.Hypot(noise, missed))
	}
	return Estimate{Value: max(0, value), Low: max(0, value-half(rough.Value-rough.Low)), High: max(0, value) + half(rough.High-rough.Value), Note: rough.Note}
}

func (l levels) coarseSpread(value float64) float64 {
	return l.slope * l.slope * spread(l.coarse, value/l.slope)
}

// spread is the variance of x − value·y among the replications.
func spread(t *tally.Ratio, value float64) float64 {
	n := float64(t.N)
	sum := t.X.Value() - value*t.Y.Value()
	return max(0, t.XX.Value()-2*value*t.XY.Value()+value*value*t.YY.Value()-sum*sum/n) / (n - 1)
}
