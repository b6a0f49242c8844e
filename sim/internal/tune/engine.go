package tune

import (
	"context"
	"errors"
	"fmt"
	"math"

	"github.com/fluidsim/fluidsim/sim/internal/engine"
	"github.com/fluidsim/fluidsim/sim/internal/probe"
	"github.com/fluidsim/fluidsim/sim/internal/threshold"
)

// counting is how the rows that are not importance-sampled get their replications.
type counting struct {
	span Span
	foci []probe.Focus
	// coarse is set for two levels. The step is then that of its model.
	coarse *candidate
	// step is 0 for the exact engine. stepError is Plan.StepError, and bias RowPlan.StepBias by row.
	step, stepError float64
	bias            map[int]float64
	// trials has one for each engine in use.
	trials   []*trial
	warnings []string
}

// tallies is about how many the job will keep.
func (c counting) tallies() int {
	tallies := len(c.foci)
	for _, focus := range c.foci {
		tallies += len(focus.Grid)
	}
	if c.coarse != nil {
		return 3 * tallies // of the exact engine, the coarse model and their difference
	}
	return tallies
}

// chooseCounting takes two levels where the choice is free. A given number of replications, like
// a given engine or step, asks for one kind of replication, and so does a cap that two levels could reach.
func (p *Problem) chooseCounting(ctx context.Context, span Span) (counting, error) {
	foci := p.firstFoci()
	if p.choosesFreely(span) {
		pl := p.newPilot(span, foci)
		reference, err := pl.run(ctx, func(*probe.Row) bool { return true })
		if err != nil && !errors.Is(err, engine.ErrTooManyEvents) {
			return counting{}, err
		}
		if err == nil {
			pl.fitHorizon(reference)
			if threshold.AffordablePairs*reference.seconds < p.Allowed() {
				coarse, err := pl.searchCoarse(ctx, reference)
				if err != nil {
					return counting{}, err
				}
				// Where pairs with as much coarse work were too dear, a safe step may still beat the exact engine.
				if coarse != nil || p.MaxReplications == 0 && 2*threshold.AffordablePairs*reference.seconds < p.Allowed() {
					return p.focusLevels(ctx, pl, reference, coarse)
				}
			}
		}
	}
	if err := p.focus(ctx, span, foci, nil); err != nil {
		return counting{}, err
	}
	c, err := p.chooseEngine(ctx, span, foci)
	c.foci = foci
	return c, err
}

// focusLevels takes the exact engine, with the help of a coarse model unless that is nil.
func (p *Problem) focusLevels(ctx context.Context, pl *pilot, reference *trial, coarse *candidate) (c counting, err error) {
	c = counting{span: pl.whole, foci: pl.foci, coarse: coarse, trials: []*trial{reference}}
	var settled map[int]bool
	if coarse != nil {
		c.step = coarse.step
		settled, err = p.focusCoarsely(ctx, c.span, c.foci, c.coarse)
	}
	if err == nil {
		err = p.focus(ctx, c.span, c.foci, settled)
	}
	if coarse != nil {
		p.alignGrids(c.span, c.foci, coarse)
	}
	return c, err
}

// chooseEngine takes the exact engine, or a step that is short enough to stand in for it.
func (p *Problem) chooseEngine(ctx context.Context, span Span, foci []probe.Focus) (counting, error) {
	pl := p.newStepPilot(span, foci)
	exactOnly := len(p.Sheet(foci, span.Horizon, func(r *probe.Row) bool { return !r.Steppable }).Rows) > 0
	reference, err := pl.run(ctx, func(*probe.Row) bool { return true })
	switch {
	case errors.Is(err, engine.ErrTooManyEvents) && (exactOnly || p.Engine == Exact):
		return counting{}, &Refusal{"engine", err.Error() + "; use the stepped engine, and measure only what it can give"}
	case errors.Is(err, engine.ErrTooManyEvents):
		reference = &trial{forecast: forecast{seconds: math.Inf(1)}}
		pl.fitToSteps()
	case err != nil:
		return counting{}, err
	default:
		pl.fitHorizon(reference)
	}
	span = pl.whole
	asked, exactly := p.Engine, counting{span: span, trials: []*trial{reference}}
	if asked == Auto && p.Step > 0 {
		asked = Stepped
	}
	quick := span.Deterministic || p.countingSeconds(span, reference.forecast) < threshold.QuickSeconds
	switch slot := p.Net.Spec.Slot; {
	case slot > 0 && asked == Stepped:
		return counting{span: span, step: slot, trials: exactly.trials}, nil
	case slot > 0 || asked == Exact || asked == Auto && (exactOnly || quick):
		return exactly, nil
	}
	best, err := stepSearch{pl, p.Setup(span, nil), reference, asked == Auto && reference.pairs != nil}.run(ctx)
	if best == nil {
		return exactly, err
	}
	c := adopt(best)
	c.span = span
	if exactOnly {
		c.trials = append(c.trials, reference)
		c.warnings = append(c.warnings, "Maxima, burstiness and packet waits come from the exact engine, on the same sample paths.")
	}
	return c, nil
}

func adopt(t *stepTrial) counting {
	c := counting{step: t.step, stepError: max(1, threshold.FearedNoise*t.excess), bias: map[int]float64{}, trials: []*trial{t.trial}}
	for i, r := range t.rows {
		c.bias[r.Index] = min(t.feared[i], t.excess) * StepLimit(r)
	}
	if t.unchecked {
		c.warnings = append(c.warnings, fmt.Sprintf("The step %.3g is too short for its error to be checked; rounding grows with the steps in a busy period, so use the exact engine.", t.step))
	}
	if t.excess > 1 {
		remedy := "a shorter step, or the exact engine"
		if t.hurried {
			remedy = "a larger budget and start afresh, for a shorter step"
		}
		c.warnings = append(c.warnings, fmt.Sprintf(
			"With the step %.3g, errors may be %.2g times the usual limits of 0.2%% in a mean and 1%% in a probability; use %s.",
			t.step, t.excess, remedy))
	}
	return c
}
