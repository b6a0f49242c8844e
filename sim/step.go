package sim

import (
	"context"
	"fmt"
	"math"

	"github.com/fluidsim/fluidsim/metrics"
	"github.com/fluidsim/fluidsim/sim/internal/stepped"
)

const (
	// usualAim is the share of a tolerance that the pilot's measure of the error may take.
	usualAim = 0.85
	// leastPilotHits is the fewest replications that must see a level to judge its error.
	leastPilotHits = 6
	mostStepTrials = 16
	// stepSearchNanoseconds is the forecast time that all trials together may take.
	stepSearchNanoseconds = 3 * pilotNanoseconds
	searchShare           = 0.4
	// unseenCaution shortens the step where the pilot cannot judge it.
	unseenCaution = 32
)

// stepTrial is a pilot on the stepped engine.
type stepTrial struct {
	*trial
	step float64
	// excess is the largest share of its tolerance that the error of a row takes.
	excess float64
	// feared is that share for each row, noise included.
	feared []float64
	// unjudged says that the pilot saw too little of some probability.
	unjudged bool
}

// chooseStep looks for a long step whose errors are within the tolerances, and sets
// it. It gives nil if a replication would then take more than affordable seconds.
func (p *pilot) chooseStep(ctx context.Context, c *choices, reference *trial, affordable float64) (*stepTrial, error) {
	setup := p.job.setup(c, nil)
	step, fixed := p.job.options.Step, p.job.options.Step > 0
	if !fixed {
		step = stepped.FirstStep(setup)
		if reference.missesQueues() {
			step /= unseenCaution
		}
		step = stepped.Fit(setup, step)
	}
	aim := usualAim * p.job.strictness()
	// Where the exact engine would do, the search must not cost much of what that takes.
	allowance := 1e9 * searchShare * reference.total(p.job.countingBudget(c, reference.forecast, capSeconds))
	spent, next := 0.0, 2*p.cost(step)
	var t *stepTrial
	for try := 1; ; try++ {
		if 1e-9*stepped.LeastCost(setup, step) > affordable || spent+next > allowance && !math.IsInf(affordable, 1) {
			return nil, nil
		}
		if (c.Warmup+c.Horizon)/step > longestRun || step > c.Horizon {
			return nil, &OptionError{"step", fmt.Sprintf("%g does not suit a horizon of %g; change it, or use the exact engine", step, c.Horizon)}
		}
		var err error
		if t, err = p.tryStep(ctx, step, reference); err != nil {
			return nil, err
		}
		// The step that the errors call for would add at least this much.
		wanted := step * min(1, math.Sqrt(aim/t.excess))
		if t.seconds+1e-9*(stepped.LeastCost(setup, wanted)-stepped.LeastCost(setup, step)) > affordable {
			return nil, nil
		}
		// Errors mostly fall with the square of the step.
		step = stepped.Fit(setup, step*min(max(0.95*math.Sqrt(aim/t.excess), 0.27), 0.9))
		spent, next = spent+t.nanoseconds, t.nanoseconds+2*(p.cost(step)-p.cost(t.step))
		if fixed || t.excess <= aim || try == mostStepTrials || spent+next > stepSearchNanoseconds {
			break
		}
	}
	if !fixed && t.unjudged && t.excess <= aim {
		t.step, t.seconds = stepped.Fit(setup, t.step/2), 2*t.seconds
	}
	if (t.excess > aim/usualAim || t.seconds > affordable) && !math.IsInf(affordable, 1) {
		return nil, nil
	}
	t.adopt(c)
	return t, nil
}

// strictness tightens the tolerances where the intervals will be narrower than usual.
func (j *Job) strictness() float64 {
	const usualPrecision, strictest = 0.01, 0.05
	return min(max(j.options.Precision/usualPrecision, strictest), 1)
}

// missesQueues reports whether some node can queue but seldom did in the trial.
func (t *trial) missesQueues() bool {
	for i, r := range t.rows {
		seen := &t.of(i, t.tallies)[0]
		if r.key.Metric == metrics.MeanBacklog && r.ceiling > 0 && seen.Hits < min(seen.N, leastPilotHits) {
			return true
		}
	}
	return false
}

func (t *stepTrial) adopt(c *choices) {
	c.Engine, c.Step = steppedEngine, t.step
	c.StepError = max(1, 1.25*t.excess)
	for i, r := range t.rows {
		c.Rows[r.index].StepBias = min(t.feared[i], t.excess) * r.tolerance()
	}
	if t.firstPairs == nil {
		c.Warnings = append(c.Warnings, fmt.Sprintf("The step %.3g is too short for its error to be checked; rounding grows with the steps in a busy period.", t.step))
	}
	if t.excess > 1 {
		c.Warnings = append(c.Warnings, fmt.Sprintf(
			"With the step %.3g, errors may be %.2g times the usual limits of 0.2%% in a mean and 1%% in a probability; use a shorter step, or the exact engine.",
			t.step, t.excess))
	}
}

// cost forecasts the nanoseconds of a pilot with a step.
func (p *pilot) cost(step float64) float64 {
	return stepped.LeastCost(p.job.setup(p.choices, nil), step) * float64(p.replications)
}

// tryStep compares a step with the reference on the same sample paths. Where the
// exact engine could give none, half the step stands in.
func (p *pilot) tryStep(ctx context.Context, step float64, reference *trial) (*stepTrial, error) {
	s := p.job.newSheet(p.choices, func(r *row) bool { return !r.exactOnly })
	t := &stepTrial{step: step}
	if p.cost(step) > stepSearchNanoseconds {
		t.trial = &trial{sheet: &sheet{}, forecast: reference.forecast}
		t.seconds = 2e-9 * stepped.LeastCost(p.job.setup(p.whole, nil), step)
		return t, nil
	}
	var err error
	if t.trial, err = p.run(ctx, steppedEngine, s, step); err != nil {
		return nil, err
	}
	magnify := 1.0
	if reference.firstPairs == nil {
		if reference, err = p.run(ctx, steppedEngine, s, step/2); err != nil {
			return nil, err
		}
		magnify = 2
	}
	t.judge(reference, magnify)
	return t, nil
}
