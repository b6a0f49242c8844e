package sim

import (
	"context"
	"fmt"
	"math"

	"github.com/fluidsim/fluidsim/metrics"
	"github.com/fluidsim/fluidsim/sim/internal/measure"
	"github.com/fluidsim/fluidsim/sim/internal/stepped"
)

const (
	// usualAim is the share of a tolerance that the pilot's measure of the error may take.
	usualAim = 0.7
	// leastPilotHits is the fewest replications that must see a level to judge its error.
	leastPilotHits = 6
	// unseenCaution shortens the step where the pilot cannot judge it.
	unseenCaution = 32
	// All trials together may take stepSearchNanoseconds by forecast and, where the
	// exact engine would do, searchShare of what that takes for the whole job.
	mostStepTrials, stepSearchNanoseconds, searchShare = 16, 3 * pilotNanoseconds, 0.4
	// mostSettlingSteps is where float32 begins to round a long queue's drift away.
	mostSettlingSteps = 4e6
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
	// unchecked says that rounding may add what the pilot was too short to show.
	unchecked bool
}

// stepSearch looks for a long step whose errors are within the tolerances.
type stepSearch struct {
	*pilot
	setup     measure.Setup // of the whole job
	reference *trial
	// optional says that the exact engine may be taken instead.
	optional bool
}

// run gives the step's trial, or nil if the exact engine is the better.
func (s stepSearch) run(ctx context.Context) (*stepTrial, error) {
	step, fixed := s.firstStep(), s.job.options.Step > 0
	aim := usualAim * s.job.strictness()
	allowance := 1e9 * searchShare * s.reference.total(s.job.countingBudget(s.whole, s.reference.forecast, capSeconds))
	spent, next := 0.0, 2*s.cost(step)
	for try := 1; ; try++ {
		if s.optional && (s.leastSeconds(step) > s.reference.seconds || spent+next > allowance) {
			return nil, nil
		}
		t, err := s.try(ctx, step)
		if err != nil {
			return nil, err
		}
		// Errors mostly fall with the square of the step.
		shortening := min(1, math.Sqrt(aim/t.excess))
		if s.optional && t.seconds+s.leastSeconds(step*shortening)-s.leastSeconds(step) > s.reference.seconds {
			return nil, nil
		}
		step = stepped.Fit(s.setup, step*min(max(0.95*shortening, 0.27), 0.9))
		spent, next = spent+t.nanoseconds, t.nanoseconds+2*(s.cost(step)-s.cost(t.step))
		if !fixed && t.excess <= aim && t.unjudged {
			t.step, t.seconds = stepped.Fit(s.setup, t.step/2), 2*t.seconds
		}
		if fixed || t.excess <= aim || try == mostStepTrials || spent+next > stepSearchNanoseconds {
			return s.accept(t), nil
		}
	}
}

func (s stepSearch) firstStep() float64 {
	if given := s.job.options.Step; given > 0 {
		return given
	}
	step := stepped.FirstStep(s.setup)
	if s.reference.missesQueues() {
		step /= unseenCaution
	}
	return stepped.Fit(s.setup, step)
}

func (s stepSearch) accept(t *stepTrial) *stepTrial {
	t.unchecked = t.firstPairs == nil || s.job.window.Relaxation/t.step > mostSettlingSteps
	if s.optional && (t.unchecked || t.excess > s.job.strictness() || t.seconds > s.reference.seconds) {
		return nil
	}
	return t
}

// leastSeconds is what a replication of the whole job takes at the least, with a step.
func (s stepSearch) leastSeconds(step float64) float64 {
	return 1e-9 * stepped.LeastCost(s.setup, step)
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
	if t.unchecked {
		c.Warnings = append(c.Warnings, fmt.Sprintf("The step %.3g is too short for its error to be checked; rounding grows with the steps in a busy period, so use the exact engine.", t.step))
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

// try compares a step with the reference on the same sample paths. Where the exact
// engine could give none, half the step stands in.
func (s stepSearch) try(ctx context.Context, step float64) (*stepTrial, error) {
	if (s.setup.Warmup+s.setup.Horizon)/step > longestRun || step > s.setup.Horizon {
		return nil, &OptionError{"step", fmt.Sprintf("%g does not suit a horizon of %g; change it, or use the exact engine", step, s.setup.Horizon)}
	}
	t := &stepTrial{step: step}
	if s.cost(step) > stepSearchNanoseconds {
		t.trial = &trial{sheet: &sheet{}, forecast: forecast{2 * s.leastSeconds(step), s.reference.replications}}
		return t, nil
	}
	rows := s.job.newSheet(s.choices, func(r *row) bool { return !r.exactOnly })
	var err error
	if t.trial, err = s.pilot.run(ctx, steppedEngine, rows, step); err != nil {
		return nil, err
	}
	reference, magnify := s.reference, 1.0
	if reference.firstPairs == nil {
		if reference, err = s.pilot.run(ctx, steppedEngine, rows, step/2); err != nil {
			return nil, err
		}
		magnify = 2
	}
	t.judge(reference, magnify)
	return t, nil
}
