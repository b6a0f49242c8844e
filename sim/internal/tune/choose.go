// Package tune runs short pilots, and from them makes the plan of a simulation: its
// span, its engine and step, what is importance-sampled, and its budgets.
package tune

import (
	"context"
	"slices"

	"github.com/fluidsim/fluidsim/sim/internal/threshold"
)

// Choose makes every automatic choice. Each stage reads what the earlier ones returned.
func (p *Problem) Choose(ctx context.Context) (*Plan, error) {
	span, err := p.ChooseSpan()
	if err != nil {
		return nil, err
	}
	span, warnings, err := p.lengthenWarmup(ctx, span)
	if err != nil {
		return nil, err
	}
	foci, err := p.focus(ctx, span)
	if err != nil {
		return nil, err
	}
	counting, err := p.chooseEngine(ctx, span, foci)
	if err != nil {
		return nil, err
	}
	samplings, err := p.chooseSampling(ctx, span, counting.trials[0])
	if err != nil {
		return nil, err
	}
	plan := &Plan{Engine: Exact, Step: counting.step, StepError: counting.stepError, Span: span, Warnings: append(warnings, counting.warnings...)}
	if plan.Step > 0 {
		plan.Engine = Stepped
	}
	for i, focus := range foci {
		plan.Rows = append(plan.Rows, RowPlan{Focus: focus, StepBias: counting.bias[i]})
	}
	for _, s := range samplings {
		for _, i := range s.rows {
			plan.Rows[i].Scale, plan.Rows[i].Unsampled = s.scale, s.refusal
		}
	}
	plan.Budgets, plan.Seconds = p.budgets(span, counting.trials, slices.DeleteFunc(samplings, func(s sampling) bool { return s.scale == 0 }))
	return plan, nil
}

// budgets gives one for each part of the work, and the forecast seconds of them all.
func (p *Problem) budgets(span Span, counted []*trial, sampled []sampling) (budgets []Budget, seconds float64) {
	add := func(b Budget, f forecast) { budgets, seconds = append(budgets, b), seconds+f.total(b) }
	allowed := float64(threshold.CapSeconds)
	if len(sampled) > 0 && counted[0].missesQueues() {
		// Any queue at all is rare here, and the means are not what was asked for.
		allowed *= threshold.GivenUpAt
	}
	for _, t := range counted {
		add(p.countingBudget(span, t.forecast, allowed), t.forecast)
	}
	for _, s := range sampled {
		add(p.samplingBudget(s.forecast), s.forecast)
	}
	return budgets, seconds
}
