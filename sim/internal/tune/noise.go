package tune

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"

	"github.com/fluidsim/fluidsim/metrics"
	"github.com/fluidsim/fluidsim/sim/internal/probe"
	"github.com/fluidsim/fluidsim/sim/internal/threshold"
)

// noise describes a row for replications of the job's span, relative to its value: the variance
// of one, that of a pair's difference, and the most that an unseen episode adds to that difference.
type noise struct{ own, difference, episode float64 }

// typical is the mean over the rows. It leans to the widest, which end the run, and yet heeds the others, which a budget may cut short too.
func typical(noises []noise, of func(noise) float64) float64 {
	sum := 0.0
	for _, n := range noises {
		sum += of(n)
	}
	return sum / float64(len(noises))
}

// comparison forecasts the noise of the rows, from a pilot on the exact engine.
type comparison struct {
	*pilot
	reference *trial
	// rows are those that the reference saw enough of.
	rows []*probe.Row
	// means finds the mean delay that stands in for a quantile.
	means map[metrics.Key]*probe.Row
}

func (pl *pilot) newComparison(reference *trial) comparison {
	s := comparison{pilot: pl, reference: reference, means: map[metrics.Key]*probe.Row{}}
	for _, r := range reference.rows {
		if r.Metric == metrics.MeanDelay {
			s.means[r.Key] = r
		}
	}
	s.rows = slices.DeleteFunc(slices.Clone(reference.rows), func(r *probe.Row) bool { return !s.canJudge(r) })
	return s
}

// noises compares a trial with the reference. A row that the trial lacks differs by all of its value.
func (s *comparison) noises(t *trial, smoothed []int, step float64) []noise {
	// The variance of an average falls with its length only once that is beyond the queue's memory.
	scale := (s.setup.Horizon + 2*s.memory()) / (s.whole.Horizon + 2*s.memory())
	blur := s.problem.Blurs(smoothed, step, s.whole.Horizon)
	noises := make([]noise, len(s.rows))
	for i, r := range s.rows {
		var coarse [][2]float64
		compared := s.standIn(r)
		if t.pairs != nil {
			coarse = t.pairs[compared.Index]
		}
		n, value := compare(s.reference.pairs[compared.Index], coarse)
		n.own, n.difference = scale*n.own, scale*n.difference
		n.episode = min(n.own, blur(r).Episode/math.Abs(value))
		if noises[i] = n; compared != r {
			noises[i] = s.ofQuantile(r, n, blur(r).Wait/value)
		}
	}
	return noises
}

// canJudge reports whether a row is wanted, and the reference saw enough of it. A quantile
// must lie above 0, and the exact engine must be able to see its tail within the budget.
func (s *comparison) canJudge(r *probe.Row) bool {
	seen := &s.reference.tallies[r.First]
	if !s.problem.Wants(r.Key) || r.Ceiling == 0 || r.Metric.IsMaximum() || seen.Hits < min(seen.N, threshold.LeastPilotHits) {
		return false
	}
	waiting, _ := seen.Estimate()
	return r.Metric != metrics.DelayQuantile ||
		s.standIn(r) != nil && waiting > 1-r.Level && s.tailVariance(r)*s.reference.seconds < s.problem.Allowed()
}

// standIn is the row itself, or the mean delay of a quantile, whose tail a pilot is too short to see.
func (s *comparison) standIn(r *probe.Row) *probe.Row {
	if r.Metric != metrics.DelayQuantile {
		return r
	}
	return s.means[metrics.Key{Metric: metrics.MeanDelay, Node: r.Node, Flow: r.Flow}]
}

// memory is the time in which the slowest queue forgets by a factor of e.
func (s *comparison) memory() float64 { return s.problem.Window.Relaxation / threshold.Forgetting }

// tailVariance is the relative variance of the share beyond a quantile, in one replication: one over the episodes that it holds.
func (s *comparison) tailVariance(r *probe.Row) float64 {
	return s.memory() / ((1 - r.Level) * s.whole.Horizon)
}

// ofQuantile takes the waits as exponential. mean is the noise of the mean wait, and blur is relative to that wait.
func (s *comparison) ofQuantile(r *probe.Row, mean noise, blur float64) noise {
	waiting, _ := s.reference.tallies[r.First].Estimate()
	variance, steepness := max(s.tailVariance(r), mean.own), max(1, math.Log(waiting/(1-r.Level)))
	exposed := min(1, blur*waiting/threshold.TailStretch)
	n := noise{own: variance / (steepness * steepness), episode: exposed * variance / steepness}
	if mean.own > 0 {
		n.difference = n.own * mean.difference / mean.own
	}
	return n
}

// compare gives the noise in the replications of a pilot, and their value.
func compare(exact, coarse [][2]float64) (n noise, value float64) {
	x, y := sums(exact)
	variance := func(pairs int, residual func(k int) float64) float64 {
		residuals := make([]float64, pairs)
		for k := range residuals {
			residuals[k] = (exact[k][0] - x/y*exact[k][1] - residual(k)) * float64(len(exact)) / x
		}
		return stat.Variance(residuals, nil)
	}
	n.own = variance(len(exact), func(int) float64 { return 0 })
	if n.difference = n.own; len(coarse) < 2 {
		return n, x / y
	}
	with := func(slope float64) float64 {
		return variance(len(coarse), func(k int) float64 { return slope*coarse[k][0] - x/y*coarse[k][1] })
	}
	paired, _ := sums(exact[:len(coarse)])
	rough, _ := sums(coarse)
	n.difference = with(1)
	if slope := paired / rough; slope < threshold.SteepestSlope && with(slope) < n.difference/2 { // the run will fit it
		n.difference = with(slope)
	}
	return n, x / y
}

func sums(pairs [][2]float64) (x, y float64) {
	for _, pair := range pairs {
		x, y = x+pair[0], y+pair[1]
	}
	return x, y
}
