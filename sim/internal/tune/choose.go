// Package tune runs short pilots, and from them makes the plan of a simulation: its
// span, its engine and step, what is importance-sampled, and what each part of the work may take.
package tune

import (
	"cmp"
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
	counting, err := p.chooseCounting(ctx, span)
	if err != nil {
		return nil, err
	}
	span = counting.span
	p.piloted += threshold.Readings*p.reading(counting.tallies()) + threshold.MeetingNanoseconds*float64(len(p.Net.Hops))
	samplings, err := p.chooseSampling(ctx, counting)
	if err != nil {
		return nil, err
	}
	plan := &Plan{Engine: Exact, Step: counting.step, StepError: counting.stepError, Span: span, Warnings: slices.Concat(warnings, p.beatWarning(span), p.shortestBurst(span).warning(), counting.warnings)}
	if plan.Step > 0 {
		plan.Engine, plan.StepsWaits = Stepped, true
	}
	for i, focus := range counting.foci {
		plan.Rows = append(plan.Rows, RowPlan{Focus: focus, StepBias: counting.bias[i]})
	}
	if c := counting.coarse; c != nil {
		plan.Coarse = new(c.Coarse) // a copy, which keeps no pilot alive
	}
	plan.Block = p.exactBlock(counting)
	for _, s := range samplings {
		for _, i := range s.rows {
			plan.Rows[i].Scale, plan.Rows[i].Unsampled = s.scale, s.refusal
			if s.waits != nil {
				plan.Rows[i].Grid = s.waits
			}
		}
	}
	plan.PilotSeconds = rounded(p.piloted / 1e9)
	plan.Quotas, plan.Seconds = p.quotas(counting, slices.DeleteFunc(samplings, func(s sampling) bool { return s.scale == 0 }))
	return plan, nil
}

// exactBlock is Plan.Block. A given number of replications keeps its exact sums, and so do fixed
// phases with a spread, whose first replication is no fair sample.
func (p *Problem) exactBlock(c counting) int {
	t := c.trials[0]
	if c.step > 0 || c.coarse != nil || c.span.Deterministic || c.span.Spread > 0 || p.Replications > 0 || t.size < threshold.ManyTallies ||
		threshold.DraftBlock*t.seconds > min(threshold.DraftBlockSeconds, p.Allowed()/threshold.LeastFirstRound) {
		return 0
	}
	return threshold.DraftBlock
}

// quotas gives one for each part of the work, and the forecast seconds of them all.
func (p *Problem) quotas(counted counting, sampled []sampling) (quotas []Quota, seconds float64) {
	assured := 0.0
	add := func(q Quota, f forecast) {
		q.Seconds = rounded(q.Seconds)
		assured += float64(p.Assured(q)) * q.Seconds
		quotas, seconds = append(quotas, q), seconds+min(q.total(f), cmp.Or(q.Share, 1)*p.Allowed())
	}
	for _, t := range counted.trials {
		f := t.forecast
		q := p.countingQuota(counted.span, f)
		if c := counted.coarse; c != nil {
			every := float64(c.Every)
			f = forecast{c.seconds + t.seconds/every, every * c.pairs}
			q = p.cappedQuota(every*p.firstPairs(counted.span), f)
		}
		if len(sampled) > 0 && counted.trials[0].missesQueues() && q.First < q.Limit {
			// Any queue at all is rare here, and the means are not what was asked for.
			q.Share = threshold.GivenUpAt
		}
		if p.Replications == 0 && p.wantsOnly(sampled) {
			q.First, q.Limit = 1, 1
		}
		add(q, f)
	}
	for _, s := range sampled {
		add(p.samplingQuota(s.forecast, s.variance), s.forecast)
	}
	return quotas, max(min(seconds, p.Allowed()), assured)
}
