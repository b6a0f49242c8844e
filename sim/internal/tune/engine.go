package tune

import (
	"context"
	"errors"
	"fmt"
	"math"

	"github.com/fluidsim/fluidsim/sim/internal/engine/exact"
	"github.com/fluidsim/fluidsim/sim/internal/probe"
	"github.com/fluidsim/fluidsim/sim/internal/threshold"
)

// counting is how the rows that are not importance-sampled get their replications.
type counting struct {
	span Span
	// step is 0 for the exact engine. stepError is Plan.StepError, and bias RowPlan.StepBias by row.
	step, stepError float64
	bias            map[int]float64
	// trials has one for each engine in use.
	trials   []*trial
	warnings []string
}

func (p *Problem) chooseEngine(ctx context.Context, span Span, foci []probe.Focus) (counting, error) {
	pl, exactOnly := p.newPilot(span, foci, threshold.PilotEvents/p.strictness()), false
	reference, err := pl.run(ctx, 0, func(r *probe.Row) bool {
		exactOnly = exactOnly || r.ExactOnly
		return true
	})
	switch {
	case errors.Is(err, exact.ErrTooManyEvents) && (exactOnly || p.Engine == Exact):
		return counting{}, &Refusal{"engine", err.Error() + "; use the stepped engine, and measure only what it can give"}
	case errors.Is(err, exact.ErrTooManyEvents):
		reference = &trial{forecast: forecast{seconds: math.Inf(1)}}
	case err != nil:
		return counting{}, err
	}
	if pl.whole = p.affordableSpan(span, reference.seconds); pl.whole != span {
		span, reference.forecast = pl.whole, pl.forecast(reference)
	}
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
		c.warnings = append(c.warnings, "Maxima, quantiles, burstiness, packet waits and fluid followed along a path come from the exact engine, on the same sample paths.")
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
		c.warnings = append(c.warnings, fmt.Sprintf(
			"With the step %.3g, errors may be %.2g times the usual limits of 0.2%% in a mean and 1%% in a probability; use a shorter step, or the exact engine.",
			t.step, t.excess))
	}
	return c
}
