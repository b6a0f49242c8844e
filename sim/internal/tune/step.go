package tune

import (
	"context"
	"fmt"
	"math"

	"github.com/fluidsim/fluidsim/sim/internal/engine"
	"github.com/fluidsim/fluidsim/sim/internal/engine/stepped"
	"github.com/fluidsim/fluidsim/sim/internal/kernel"
	"github.com/fluidsim/fluidsim/sim/internal/probe"
	"github.com/fluidsim/fluidsim/sim/internal/threshold"
)

// stepTrial is a pilot on the stepped engine.
type stepTrial struct {
	*trial
	stepError
	step float64
	// unchecked says that rounding may add what the pilot was too short to show.
	unchecked bool
	// hurried says that the budget did not pay for a shorter step.
	hurried bool
}

// stepSearch looks for a long step whose errors are within their limits.
type stepSearch struct {
	*pilot
	job       engine.Setup
	reference *trial
	// optional says that the exact engine may be taken instead.
	optional bool
}

// run gives the step's trial, or nil if the exact engine is the better.
func (s stepSearch) run(ctx context.Context) (*stepTrial, error) {
	step, fixed := s.firstStep(), s.problem.Step > 0
	aim := threshold.StepAim * s.problem.strictness()
	allowance := 1e9 * threshold.StepSearchShare * s.problem.countingSeconds(s.whole, s.reference.forecast)
	spent, next := 0.0, 2*s.cost(step)
	for try := 1; ; try++ {
		if s.optional && (s.leastSeconds(step) > s.reference.seconds || spent+next > allowance && !s.pressed() || !s.suits(step)) {
			return nil, nil
		}
		t, err := s.try(ctx, step)
		if err != nil {
			return nil, err
		}
		// Errors mostly fall with the square of the step.
		shortening := min(1, math.Sqrt(aim/t.excess))
		if s.optional && !s.pressed() && t.seconds+s.leastSeconds(step*shortening)-s.leastSeconds(step) > s.reference.seconds {
			return nil, nil
		}
		// Each trial gains something, and no noisy one throws the step far too short.
		step = stepped.Fit(s.job, step*min(max(0.95*shortening, 0.27), 0.9))
		spent, next = spent+t.nanoseconds, t.nanoseconds+2*(s.cost(step)-s.cost(t.step))
		t.hurried = !fixed && s.pressed() && !s.affords(t.seconds*t.step/step)
		if !fixed && t.excess <= aim && t.unjudged {
			t.step, t.seconds = stepped.Fit(s.job, t.step/2), 2*t.seconds
		}
		if fixed || t.excess <= aim || t.hurried || try == threshold.MostStepTrials || spent+next > s.allowance() {
			return s.accept(t), nil
		}
	}
}

// pressed reports whether the exact engine is too slow for the budget, so that a step with a
// larger error, which the results state, is the only way to an answer.
func (s stepSearch) pressed() bool {
	return s.problem.Replications == 0 && threshold.LeastPairs*s.reference.seconds > s.problem.left()
}

// affords reports whether the budget pays for a first round of replications that take so many seconds each.
func (s stepSearch) affords(seconds float64) bool {
	return threshold.LeastFirstRound*seconds < threshold.StepsShare*s.problem.left()
}

// allowance is the forecast nanoseconds that the trials may take.
func (s stepSearch) allowance() float64 {
	return threshold.StepSearchPilots * s.problem.pilotNanoseconds()
}

func (s stepSearch) firstStep() float64 {
	if given := s.problem.Step; given > 0 {
		return given
	}
	step := stepped.FirstStep(s.job)
	// A pressed pilot is so short that it sees little of common queues too.
	if s.reference.missesQueues() && (!s.pressed() || s.reference.seesAQueueLessThan(1)) {
		step /= threshold.UnseenCaution
	}
	return stepped.Fit(s.job, step)
}

func (s stepSearch) accept(t *stepTrial) *stepTrial {
	t.unchecked = t.pairs == nil || s.problem.Window.Relaxation/t.step > threshold.MostSettlingSteps
	// Steps come in whole blocks, which may cost more than the few exact replications that give an interval.
	tooSlow := t.seconds > s.reference.seconds || kernel.Lanes*t.seconds > max(s.problem.left(), threshold.AssuredReplications*s.reference.seconds)
	if s.optional && (t.unchecked || tooSlow || t.excess > s.problem.strictness() && !s.pressed()) {
		return nil
	}
	return t
}

// leastSeconds is what a replication of the whole job takes at the least, with a step.
func (s stepSearch) leastSeconds(step float64) float64 { return s.problem.leastSeconds(s.job, step) }

// cost forecasts the nanoseconds of a trial with a step.
func (s stepSearch) cost(step float64) float64 {
	return 1e9 * s.problem.leastSeconds(s.setup, step) * float64(s.replications)
}

// try compares a step with the reference on the same sample paths. Where the exact
// engine could give none, half the step stands in.
func (s stepSearch) try(ctx context.Context, step float64) (*stepTrial, error) {
	if (s.job.Warmup+s.job.Horizon)/step > threshold.LongestRun || step > s.job.Horizon {
		return nil, &Refusal{"step", fmt.Sprintf("%g does not suit a horizon of %g; change it, or use the exact engine", step, s.job.Horizon)}
	}
	// A step that will be used in any case is tried on fewer paths rather than on none, and
	// an automatic one for as long as the budget allows, since nobody else vouches for it.
	for !s.optional && s.cost(step) > s.allowance() && s.replications > kernel.Lanes {
		s.replications = max(s.replications-kernel.Lanes, kernel.Lanes)
	}
	if s.cost(step) > s.allowance() && (s.optional || s.problem.Step > 0 || s.cost(step) > 1e9*s.problem.Allowed()) {
		return &stepTrial{trial: &trial{forecast: forecast{2 * s.leastSeconds(step), s.reference.replications}}, step: step}, nil
	}
	steppable := func(r *probe.Row) bool { return r.Steppable }
	t, err := s.pilot.try(ctx, step, steppable, math.Inf(1))
	reference, magnify := s.reference, 1.0
	if err == nil && reference.pairs == nil {
		reference, err = s.pilot.try(ctx, step/2, steppable, math.Inf(1))
		magnify = 2
	}
	if err != nil {
		return nil, err
	}
	return &stepTrial{trial: t, stepError: judge(t, reference, magnify), step: step}, nil
}
