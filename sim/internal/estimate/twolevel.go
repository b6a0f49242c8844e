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
type TwoLevel struct {
	// Row has the tallies of the exact engine, and Alone estimates it from one kind of replication.
	Row   *probe.Row
	Alone Estimator
	// Differences and Coarse are the positions of the row's first tally of each other kind.
	Differences, Coarse int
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

// Estimate takes the tallies of all rows. Where the coarse model does not help, it uses the exact replications alone.
func (t TwoLevel) Estimate(tallies []tally.Ratio) Estimate {
	switch alone := t.Alone.(type) {
	case Quantile:
		if e, ok := t.quantile(alone, tallies); ok {
			return e
		}
	case Counted:
		if l := t.at(tallies, 0); l.helps() {
			rough := alone.Estimate(tallies[t.Coarse:][:1])
			missed := max(min(l.missed(), threshold.MissedEpisodes*t.Episode/l.pairs()), alone.Unseen.meetings(l.exact, 0, t.Wait))
			if e := l.correct(rough, missed); e.Value > 0 {
				return e
			}
		}
	}
	return t.Alone.Estimate(t.Row.Of(tallies))
}

func (t TwoLevel) quantile(q Quantile, tallies []tally.Ratio) (_ Estimate, ok bool) {
	last := len(q.Grid)
	own, coarse, rough, shares := t.Row.Of(tallies), tallies[t.Coarse:][:last+1], make([]float64, last), make([]float64, last)
	near := 0 // the last level below the quantile
	for i := range rough {
		if rough[i], _ = coarse[i].Estimate(); rough[i] > 1-q.Level {
			near = i
		}
	}
	if !t.at(tallies, near).helps() {
		return Estimate{}, false
	}
	for i := range shares {
		shares[i] = max(0, t.at(tallies, i).value(rough[i]))
	}
	return q.Invert(shares, max(own[last].Max, coarse[last].Max), func(i int) (low, high float64) {
		l := t.at(tallies, i)
		// Only fluid whose wait lies near the level can be on the wrong side of it.
		exposed := max(shareAt(q.Grid, rough, q.Grid[i]-t.Wait)-rough[i], rough[i]-shareAt(q.Grid, rough, q.Grid[i]+t.Wait))
		missed := q.Unseen.meetings(l.exact, i, t.Wait)
		if l.coarse.Hits > 0 {
			missed = max(missed, l.missed()) * min(1, exposed/rough[i])
		}
		var e Estimate
		e.Value, e.Low, e.High = l.coarse.PositiveInterval()
		e.High = q.Unseen.Raise(e.Value, e.High, l.coarse, i)
		e = l.correct(e, min(missed, exposed))
		return e.Low, e.High
	}), true
}

// shareAt interpolates the share of fluid that waits longer than a time.
func shareAt(grid, shares []float64, wait float64) float64 {
	switch i, _ := slices.BinarySearch(grid, wait); i {
	case 0:
		return 1
	case len(grid):
		return 0
	default:
		return shares[i-1] + (shares[i]-shares[i-1])*(wait-grid[i-1])/(grid[i]-grid[i-1])
	}
}

// levels is the three tallies of one ratio.
type levels struct {
	exact, coarse *tally.Ratio
	// differences are what the exact numerators exceed slope times the coarse ones by.
	differences moments
	slope       float64
	// fitted is 1 if the slope comes from the pairs, and else 0.
	fitted float64
	// leverage is what the slope's own error adds to the variance of the mean difference, as a share of that.
	leverage float64
}

// at fits a slope where the coarse model is too low or too high by so steady a factor
// that this explains half of the differences, and half of the exact replications.
func (t TwoLevel) at(tallies []tally.Ratio, i int) levels {
	d := &tallies[t.Differences+i] // its control is the coarse numerator
	l := levels{exact: &tallies[t.Row.First+i], coarse: &tallies[t.Coarse+i], differences: momentsOf(d), slope: 1}
	m, value, c, cc, xc, yc := l.differences, ratio(l.exact), d.C.Value(), d.CC.Value(), d.XC.Value(), d.YC.Value()
	squares := cc - c*c/m.n
	b := (xc - value*yc - c*(m.x-value*m.y)/m.n) / squares
	// m becomes the differences less b times the control.
	m.x, m.xx, m.xy = m.x-b*c, m.xx-2*b*xc+b*b*cc, m.xy-b*yc
	steady := 2*m.spread(value) < min(l.differences.spread(value), spread(l.exact))
	if steady && c*c >= threshold.LeastFittedHits*cc && 1+b > 0 && 1+b < threshold.SteepestSlope {
		// The line is read at the coarse model's mean, which may lie far from that of the pairs.
		far := l.coarse.X.Value()/float64(l.coarse.N) - c/m.n
		l.differences, l.slope, l.fitted, l.leverage = m, 1+b, 1, m.n*far*far/squares
	}
	return l
}

func (l levels) pairs() float64 { return l.differences.n }

// helps reports whether the differences vary less than the exact replications. The coarse model's own variance
// plays no part: where it is the larger, it has seen what the pairs have missed.
func (l levels) helps() bool {
	if l.pairs() < threshold.LeastPairs || l.coarse.Hits == 0 || l.exact.Y.Value() == 0 {
		return false
	}
	return l.differences.spread(ratio(l.exact)) <= spread(l.exact)
}

// masses are the mean denominators of a replication, on the coarse model and in truth.
func (l levels) masses() (coarse, exact float64) {
	coarse = l.coarse.Y.Value() / float64(l.coarse.N)
	return coarse, coarse + l.differences.y/l.pairs()
}

// value corrects that of the coarse model.
func (l levels) value(rough float64) float64 {
	coarseMass, mass := l.masses()
	return (l.slope*rough*coarseMass + l.differences.x/l.pairs()) / mass
}

// missed allows for a difference that no pair has shown. By the rule of three, the pairs may have
// missed three episodes of queueing in which the coarse model is wholly wrong. The variance
// of a sum of episodes is its mean times their typical size, which gives that size.
func (l levels) missed() float64 {
	_, mass := l.masses()
	size := l.coarseSpread() / (l.slope * ratio(l.coarse))
	if own := ratio(l.exact); own > 0 {
		size = max(size, spread(l.exact)/own)
	}
	return threshold.MissedEpisodes * size / (mass * mass) / l.pairs()
}

// correct turns an estimate from the coarse model into one of the true value, which may also be off by missed.
func (l levels) correct(rough Estimate, missed float64) Estimate {
	value, many := l.value(rough.Value), float64(l.coarse.N)
	coarseMass, mass := l.masses()
	if l.fitted > 0 && l.coarse.Hits > 0 { // a slope that suits the episodes seen may not suit those missed
		missed = max(missed, min(1, math.Abs(1-1/l.slope))*l.missed())
	}
	degrees := l.pairs() - 1 - l.fitted
	variance := l.differences.spread(value) * (1 + l.leverage) * (l.pairs() - 1) / degrees
	if own := spread(l.exact); own > 0 {
		// Pairs that were calmer than the many have differed less than the many would. A line
		// through them leaves the curvature, whose variance grows with the square of theirs.
		variance *= math.Pow(max(1, l.coarseSpread()/own), 1+l.fitted)
	}
	noise := confidence.Student(confidence.Tail, degrees) * math.Sqrt(variance/l.pairs()) / mass
	// The correction is divided by the coarse model's mass, which has a little noise of its own.
	massNoise := confidence.Student(confidence.Tail, many-1) * math.Sqrt(max(0, l.coarse.YY.Value()/many-coarseMass*coarseMass)/many)
	chance := func(end float64) float64 {
		return math.Hypot((l.slope*math.Abs(end-rough.Value)*coarseMass+math.Abs(value-l.slope*rough.Value)*massNoise)/mass, noise)
	}
	below, above := math.Hypot(chance(rough.Low), missed), math.Hypot(chance(rough.High), missed)
	value = max(0, value)
	return Estimate{
		Value: value, Low: max(0, value-below), High: value + above, Note: rough.Note,
		Unseen: below - chance(rough.Low) + above - chance(rough.High-rough.Unseen),
	}
}

func (l levels) coarseSpread() float64 { return l.slope * l.slope * spread(l.coarse) }

func ratio(t *tally.Ratio) float64 { return t.X.Value() / t.Y.Value() }

// spread is that of a tally about its own ratio.
func spread(t *tally.Ratio) float64 { return momentsOf(t).spread(ratio(t)) }

// moments are the sums of a tally, rounded.
type moments struct{ n, x, y, xx, xy, yy float64 }

func momentsOf(t *tally.Ratio) moments {
	return moments{float64(t.N), t.X.Value(), t.Y.Value(), t.XX.Value(), t.XY.Value(), t.YY.Value()}
}

// spread is the variance of x − value·y among the replications.
func (m moments) spread(value float64) float64 {
	sum := m.x - value*m.y
	return max(0, m.xx-2*value*m.xy+value*value*m.yy-sum*sum/m.n) / (m.n - 1)
}
