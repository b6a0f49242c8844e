// Package run carries out a plan: it shares replications among workers and shards, adds
// rounds until the estimates are precise, and saves and restores the progress.
package run

import (
	"context"
	"slices"

	"github.com/fluidsim/fluidsim/metrics"
	"github.com/fluidsim/fluidsim/sim/internal/engine"
	"github.com/fluidsim/fluidsim/sim/internal/estimate"
	"github.com/fluidsim/fluidsim/sim/internal/probe"
	"github.com/fluidsim/fluidsim/sim/internal/tally"
	"github.com/fluidsim/fluidsim/sim/internal/tune"
)

// part is a set of rows with replications of their own. There is one for each engine
// in use, and one for each level that is importance-sampled.
type part struct {
	rows    []estimate.Row
	tallies int
	// width is the number of replications in a block, the unit that is shared out.
	width   int
	stepped bool
	// newWorker is nil if the plan asks for sampling where none applies.
	newWorker func() worker
}

// worker adds n replications, from the index first on, to tallies. It gives the forecast
// time of that work, which must depend on nothing but the replications, or 0 to be charged the pilots' forecast.
type worker func(ctx context.Context, first, n int, tallies []tally.Ratio) (nanoseconds float64, err error)

func partsOf(p *tune.Problem, plan *tune.Plan) (parts []*part) {
	counted := func(r *probe.Row) bool { return plan.Rows[r.Index].Scale == 0 }
	if plan.Engine == tune.Exact || p.Net.Spec.Slot > 0 {
		parts = append(parts, countingPart(p, plan, 0, counted))
	} else {
		parts = append(parts, countingPart(p, plan, plan.Step, func(r *probe.Row) bool { return counted(r) && !r.ExactOnly }))
		if rest := countingPart(p, plan, 0, func(r *probe.Row) bool { return r.ExactOnly }); len(rest.rows) > 0 {
			parts = append(parts, rest)
		}
	}
	for _, level := range p.Levels {
		if slices.ContainsFunc(level.Rows, func(i int) bool { return plan.Rows[i].Scale > 0 }) {
			parts = append(parts, samplingPart(p, plan, level))
		}
	}
	return parts
}

func countingPart(p *tune.Problem, plan *tune.Plan, step float64, wanted func(*probe.Row) bool) *part {
	var foci []probe.Focus
	for _, r := range plan.Rows {
		foci = append(foci, r.Focus)
	}
	sheet := p.Sheet(foci, plan.Horizon, wanted)
	part := &part{tallies: sheet.Size, width: tune.BlockWidth(step), stepped: step > 0}
	chances := estimate.NewChances(p.Subject, plan.Horizon)
	for _, r := range sheet.Rows {
		allowance := estimate.Allowance{Deterministic: plan.Deterministic, Instant: plan.Instant(), Reach: plan.Rows[r.Index].Reach}
		if part.stepped {
			allowance.StepLimit, allowance.StepBias = plan.StepError*tune.StepLimit(r), plan.Rows[r.Index].StepBias
		}
		part.rows = append(part.rows, estimate.Row{Row: r, Estimator: estimatorOf(p, plan, r, chances.Of(r)), Allowance: allowance})
	}
	// With a spread, replication 0 is the moment when the fixed phases line up: the worst, and no fair sample.
	linedUp := plan.Spread > 0 && p.Replications != 1
	part.newWorker = func() worker {
		setup := p.Setup(plan.Span, sheet.Form)
		e, overhead := p.NewEngine(setup, step), engine.Overhead(len(p.Net.Flows), setup.Copies(), sheet.Size)
		return func(ctx context.Context, first, n int, tallies []tally.Ratio) (float64, error) {
			*e.Work() = engine.Work{}
			samples, err := e.Run(ctx, first, n)
			for i, sample := range samples {
				sheet.Add(sample, !linedUp || first+i > 0, tallies)
			}
			return e.Work().Cost() + float64(float64(n)*overhead), err
		}
	}
	return part
}

func estimatorOf(p *tune.Problem, plan *tune.Plan, r *probe.Row, unseen estimate.Unseen) estimate.Estimator {
	switch {
	case r.Metric.IsMaximum():
		return estimate.Maximum{}
	case r.Metric == metrics.DelayQuantile:
		return estimate.Quantile{Row: r, Slot: p.Net.Spec.Slot, Deterministic: plan.Deterministic, Unseen: unseen}
	case r.Metric == metrics.Burstiness:
		return estimate.SignedMean{}
	case r.Metric == metrics.BurstinessSD:
		return estimate.Deviation{Centre: r.Centre}
	}
	return estimate.Counted{Unseen: unseen, Deterministic: plan.Deterministic, Unsampled: plan.Rows[r.Index].Unsampled}
}

func samplingPart(p *tune.Problem, plan *tune.Plan, level tune.Level) *part {
	part := &part{tallies: len(level.Rows), width: samplesPerBlock}
	if s, err := newSampling(p, plan, level); err == nil {
		part.rows, part.newWorker = s.rows, func() worker {
			sample := s.newWorker()
			return func(ctx context.Context, first, n int, tallies []tally.Ratio) (float64, error) {
				return 0, sample(ctx, first, n, tallies)
			}
		}
	}
	return part
}
