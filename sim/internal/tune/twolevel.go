package tune

import (
	"context"
	"errors"
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"

	"github.com/fluidsim/fluidsim/metrics"
	"github.com/fluidsim/fluidsim/sim/internal/engine/exact"
	"github.com/fluidsim/fluidsim/sim/internal/engine/stepped"
	"github.com/fluidsim/fluidsim/sim/internal/probe"
	"github.com/fluidsim/fluidsim/sim/internal/threshold"
)

// candidate is a coarse model, with what a pilot found of it.
type candidate struct {
	Coarse
	step float64
	// seconds is the time of a coarse replication, and pairs how many the run would take.
	seconds, pairs float64
	// cost is the seconds until the precision.
	cost float64
}

// seesOften reports whether a row's event is common to a coarse model, which has many replications
// for each exact one. c may be nil.
func (c *candidate) seesOften(reference *trial, index int) bool {
	i, found := slices.BinarySearchFunc(reference.rows, index, func(r *probe.Row, index int) int { return r.Index - index })
	if c == nil || !found {
		return false
	}
	r := reference.rows[i]
	chance := 1 - r.Level
	if seen := &reference.tallies[r.First]; r.Metric != metrics.DelayQuantile {
		if chance, _ = seen.Estimate(); 2*seen.Hits < threshold.LeastPilotHits {
			return false
		}
	}
	return chance*float64(c.Every) >= threshold.CommonChance
}

// noise describes a row for replications of the job's span, relative to its value: the variance
// of one, that of a pair's difference, and the most that an unseen episode adds to that difference.
type noise struct{ own, difference, episode float64 }

// coarseSearch looks for the coarse model that reaches the precision soonest.
type coarseSearch struct {
	*pilot
	reference *trial
	// rows are those that the reference saw enough of, and aim is what the typical of their
	// squared widths has come down to when the widest reaches the precision.
	rows []*probe.Row
	aim  float64
	best candidate
	// before is Problem.piloted when the search began.
	before float64
}

// searchCoarse gives nil if the exact engine alone does about as well.
func (pl *pilot) searchCoarse(ctx context.Context, reference *trial) (*candidate, error) {
	s, p := coarseSearch{pilot: pl, reference: reference, before: pl.problem.piloted}, pl.problem
	if p.nearsCap(threshold.LeastCoarsePerPair * p.firstPairs(s.whole)) {
		return nil, nil
	}
	for _, r := range reference.rows {
		seen := &reference.tallies[r.First]
		if p.Wants(r.Key) && r.Ceiling > 0 && !r.Metric.IsMaximum() && r.Metric != metrics.DelayQuantile && seen.Hits >= min(seen.N, threshold.LeastPilotHits) {
			s.rows = append(s.rows, r)
		}
	}
	alone, widest := s.noises(&trial{}, nil, 0), 0.0
	for _, n := range alone {
		widest = max(widest, n.own)
	}
	if !(widest > 0) {
		return nil, nil
	}
	s.aim = p.Precision * p.Precision * typical(alone, func(n noise) float64 { return n.own }) / widest
	s.best = s.price(candidate{Coarse: Coarse{Every: 1}}, alone)
	s.best.cost /= threshold.LeastGain
	if s.best.cost < max(threshold.QuickSeconds, s.problem.firstPairs(s.whole)*reference.seconds) {
		return nil, nil
	}
	for _, smoothed := range p.smoothings() {
		if err := s.trySteps(ctx, smoothed); err != nil {
			return nil, err
		}
	}
	if s.best.Every == 1 {
		return nil, nil
	}
	return &s.best, nil
}

// trySteps tries a network on the exact engine, and then with ever shorter steps while they pay.
func (s *coarseSearch) trySteps(ctx context.Context, smoothed []int) error {
	model, most := s.problem.Smoothing(smoothed), s.reference.seconds/threshold.LeastGain
	on := s.of(model)
	if len(smoothed) > 0 && s.mayGoOn() {
		c, err := s.try(ctx, on, smoothed, 0)
		if err != nil {
			return err
		}
		most = min(most, c.seconds)
	}
	job, least := model.Setup(s.whole, nil), math.Inf(1)
	job.Parcels = true
	for length := s.whole.Horizon / 16; s.mayGoOn(); length /= 2 {
		step := stepped.Fit(job, length)
		seconds := 1e-9 * stepped.LeastCost(job, step)
		if seconds > most || s.problem.Window.Relaxation/step > threshold.MostSettlingSteps {
			break
		}
		if step > s.setup.Horizon/8 || step < length/2 || seconds < s.reference.seconds/threshold.MostCoarsePerPair {
			continue
		}
		if !on.suits(step) {
			break
		}
		c, err := s.try(ctx, on, smoothed, step)
		if err != nil || c.cost > threshold.PastTheBest*least || c.seconds > most {
			return err
		}
		least = min(least, c.cost)
	}
	return nil
}

func (s *coarseSearch) mayGoOn() bool {
	return s.problem.piloted-s.before < min(threshold.StepSearchPilots*s.problem.pilotNanoseconds(), 1e9*threshold.CoarseSearchShare*s.best.cost)
}

func (s *coarseSearch) try(ctx context.Context, on *pilot, smoothed []int, step float64) (candidate, error) {
	t, err := on.try(ctx, step, func(r *probe.Row) bool { return r.Steppable }, false)
	if errors.Is(err, exact.ErrTooManyEvents) {
		return candidate{seconds: math.Inf(1), cost: math.Inf(1)}, nil
	} else if err != nil {
		return candidate{}, err
	}
	noises, best := s.noises(t, smoothed, step), candidate{seconds: t.seconds, cost: math.Inf(1)}
	for every := threshold.LeastCoarsePerPair; every <= threshold.MostCoarsePerPair; every *= 2 {
		share := float64(every) * t.seconds / s.reference.seconds
		if share > threshold.MostCoarseShare || share < 1.0/threshold.MostCoarseShare && every < threshold.MostCoarsePerPair {
			continue
		}
		if c := s.price(candidate{Coarse: Coarse{smoothed, every}, step: step, seconds: t.seconds}, noises); c.cost < best.cost {
			best = c
		}
	}
	if best.cost*s.blurPenalty(step) < s.best.cost {
		s.best = best
	}
	return best, nil
}

// blurPenalty weighs a step against the best so far. The pilot is too short to judge a quantile,
// whose interval is as wide as the step until the pairs have seen its tail often.
func (s *coarseSearch) blurPenalty(step float64) float64 {
	if step == 0 || s.best.step == 0 || !slices.ContainsFunc(s.foci, func(f probe.Focus) bool { return f.Grid != nil }) {
		return 1
	}
	return math.Pow(threshold.WorthHalvingTheStep, math.Round(math.Log2(step/s.best.step)))
}

// firstPairs is the fewest pairs that a run begins with.
func (p *Problem) firstPairs(span Span) float64 {
	return max(threshold.LeastFirstRound, math.Ceil(p.toSeeEveryFlow(span)))
}

// nearsCap reports whether a forecast of so many replications could come to the user's cap.
// Coarse ones say less than exact ones, and must not use it up.
func (p *Problem) nearsCap(replications float64) bool {
	return p.MaxReplications > 0 && threshold.CapMargin*replications > float64(p.MaxReplications)
}

// price forecasts the pairs that a candidate takes, and the seconds. Beyond the budget, it scales
// the seconds by the widths that are reached. With Every at 1, the exact engine runs alone.
func (s *coarseSearch) price(c candidate, noises []noise) candidate {
	every := float64(c.Every)
	seconds := s.reference.seconds + every*c.seconds
	most := s.problem.Allowed() / seconds
	for c.pairs = min(s.problem.firstPairs(s.whole), most); ; c.pairs = min(1.25*c.pairs, most) {
		if c.Every > 1 && s.problem.nearsCap(c.pairs*every) {
			c.cost = math.Inf(1)
			return c
		}
		excess := typical(noises, func(n noise) float64 {
			missed := threshold.MissedEpisodes * n.episode / c.pairs
			return min(4*n.own/c.pairs, 4*(n.own/(every-1)+n.difference)/c.pairs+missed*missed)
		}) / s.aim
		if !(excess > 1) || c.pairs >= most {
			c.cost = rounded(c.pairs * seconds * max(1, excess))
			return c
		}
	}
}

// typical is a mean that leans to the widest rows, since they end the run, and yet is steadier than their maximum.
func typical(noises []noise, of func(noise) float64) float64 {
	sum := 0.0
	for _, n := range noises {
		sum += of(n) * of(n)
	}
	return math.Sqrt(sum / float64(len(noises)))
}

// noises compares a trial with the reference. A row that the trial lacks differs by all of its value.
func (s *coarseSearch) noises(t *trial, smoothed []int, step float64) []noise {
	blur, scale := s.problem.Blurs(smoothed, step, s.whole.Horizon), s.setup.Horizon/s.whole.Horizon
	noises := make([]noise, len(s.rows))
	for i, r := range s.rows {
		var coarse [][2]float64
		if t.pairs != nil {
			coarse = t.pairs[r.Index]
		}
		n, value := compare(s.reference.pairs[r.Index], coarse)
		n.own, n.difference = scale*n.own, scale*n.difference
		n.episode = min(n.own, blur(r).Episode/math.Abs(value))
		noises[i] = n
	}
	return noises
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
