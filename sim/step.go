package sim

import (
	"context"
	"fmt"
	"math"

	"gonum.org/v1/gonum/stat"

	"github.com/fluidsim/fluidsim/metrics"
	"github.com/fluidsim/fluidsim/sim/internal/stepped"
)

const (
	// The relative step errors that the automatic step keeps to.
	meanTolerance, probabilityTolerance = 0.002, 0.01
	// aim is the share of a tolerance that the pilot's measure of the error may take.
	aim = 0.8
	// leastPilotHits is the fewest replications that must see a level to judge its error.
	leastPilotHits = 6
	mostStepTrials = 16
	// unseenCaution shortens the step where the pilot cannot judge it.
	unseenCaution = 32
)

// stepTrial is a pilot on the stepped engine.
type stepTrial struct {
	*trial
	step float64
	// excess is the largest share of its tolerance that the error of a row takes.
	excess float64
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
	var t *stepTrial
	for try := 1; ; try++ {
		if seconds := 1e-9 * stepped.LeastCost(setup, step); seconds > affordable {
			return nil, nil
		}
		if (c.Warmup+c.Horizon)/step > longestRun || step > c.Horizon {
			return nil, &OptionError{"step", fmt.Sprintf("%g does not suit a horizon of %g; change it, or use the exact engine", step, c.Horizon)}
		}
		var err error
		if t, err = p.tryStep(ctx, step, reference); err != nil {
			return nil, err
		}
		if t.seconds > affordable {
			return nil, nil
		}
		// Errors mostly fall with the square of the step.
		step = stepped.Fit(setup, step*min(max(0.93*math.Sqrt(aim/t.excess), 0.25), 0.85))
		if fixed || t.excess <= aim || try == mostStepTrials || p.cost(step) > 2*pilotNanoseconds {
			break
		}
	}
	if !fixed && t.unjudged && t.excess <= aim {
		t.step, t.seconds = stepped.Fit(setup, t.step/2), 2*t.seconds
	}
	if (t.excess > 1 || t.seconds > affordable) && !math.IsInf(affordable, 1) {
		return nil, nil
	}
	t.adopt(c)
	return t, nil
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
	if p.cost(step) > 2*pilotNanoseconds {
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
	for _, r := range s.rows {
		stepError, judged := r.stepError(t.firstPairs[r.index], reference.firstPairs[r.index])
		t.unjudged = t.unjudged || !judged && r.isProbability() && r.ceiling > 0
		t.excess = max(t.excess, magnify*stepError/r.tolerance())
	}
	return t, nil
}

func (r *row) tolerance() float64 {
	if r.isProbability() {
		return probabilityTolerance
	}
	return meanTolerance
}

// stepError measures the relative error of the row from pairs on the same sample paths.
func (r *row) stepError(stepped, reference [][2]float64) (relative float64, judged bool) {
	n := min(len(stepped), len(reference))
	var x, y float64
	hits := 0
	for _, pair := range reference[:n] {
		if x, y = x+pair[0], y+pair[1]; pair[0] > 0 {
			hits++
		}
	}
	if r.ceiling == 0 || hits == 0 || r.isProbability() && hits < min(n, leastPilotHits) {
		return 0, false
	}
	differences := make([]float64, n)
	for i := range differences {
		differences[i] = (stepped[i][0] - reference[i][0] - x/y*(stepped[i][1]-reference[i][1])) / (x / float64(n))
	}
	bias, deviation := stat.MeanStdDev(differences, nil)
	if n == 1 {
		return math.Abs(bias), true
	}
	// Noise counts against the step, but only so far: among many rows with little
	// traffic, one would always be noisy enough to shorten it for nothing.
	noise, allowance := stat.StdErr(deviation, float64(n)), r.tolerance()/4
	return max(0, math.Abs(bias)-2*max(0, noise-allowance)) + min(noise, allowance), noise < r.tolerance()/2
}
