package tune

import (
	"context"
	"errors"
	"math"
	"slices"

	"github.com/fluidsim/fluidsim/metrics"
	"github.com/fluidsim/fluidsim/sim/internal/engine"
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
	// cost is the seconds until the precision, times any delay of the first intervals.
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

// coarseSearch looks for the coarse model that reaches the precision soonest.
type coarseSearch struct {
	comparison
	// aim is what the typical of the rows' squared widths has come down to when the widest reaches the precision.
	aim  float64
	best candidate
	// before is Problem.piloted when the search began.
	before float64
}

// searchCoarse gives nil if the exact engine alone does about as well.
func (pl *pilot) searchCoarse(ctx context.Context, reference *trial) (*candidate, error) {
	p := pl.problem
	if p.nearsCap(threshold.LeastCoarsePerPair * p.firstPairs(pl.whole)) {
		return nil, nil
	}
	s := coarseSearch{comparison: pl.newComparison(reference), before: p.piloted}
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
		seconds := model.leastSeconds(job, step)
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
	t, err := on.try(ctx, step, func(r *probe.Row) bool { return r.Steppable }, math.Inf(1))
	if errors.Is(err, engine.ErrTooManyEvents) {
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
		c := s.price(candidate{Coarse: Coarse{smoothed, every}, step: step, seconds: t.seconds}, noises)
		if c.cost *= s.delay(c); c.cost < best.cost {
			best = c
		}
	}
	if best.cost < s.best.cost {
		s.best = best
	}
	return best, nil
}

// delay is how many times too long a candidate's block keeps the first intervals waiting, or 1.
// It must be as many times quicker to be taken. Whoever gives a large budget is in no hurry.
func (s *coarseSearch) delay(c candidate) float64 {
	block := float64(max(c.Every, BlockWidth(c.step))) * (c.seconds + s.reference.seconds/float64(c.Every))
	return rounded(max(1, block/max(threshold.BlockSeconds, 2*s.reference.seconds, s.problem.Budget/threshold.LeastFirstRound)))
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
	// Fewer than LeastPairs are not used, and a run may get only half of those that a short pilot forecasts.
	tooFew := s.problem.left() < threshold.AffordablePairs*seconds
	for c.pairs = min(s.problem.firstPairs(s.whole), most); ; c.pairs = min(1.25*c.pairs, most) {
		if c.Every > 1 && (tooFew || s.problem.nearsCap(c.pairs*every)) {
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
