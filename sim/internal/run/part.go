// Package run carries out a plan: it shares replications among workers and shards, adds
// rounds until the estimates are precise, and saves and restores the progress.
package run

import (
	"context"

	"github.com/fluidsim/fluidsim/metrics"
	"github.com/fluidsim/fluidsim/sim/internal/engine"
	"github.com/fluidsim/fluidsim/sim/internal/estimate"
	"github.com/fluidsim/fluidsim/sim/internal/probe"
	"github.com/fluidsim/fluidsim/sim/internal/tally"
	"github.com/fluidsim/fluidsim/sim/internal/threshold"
	"github.com/fluidsim/fluidsim/sim/internal/tune"
)

// part is a set of rows with replications of their own. There is one for each engine
// in use, and one for each level that is importance-sampled.
type part struct {
	rows    []estimate.Row
	tallies int
	// width is the number of replications in a block, the unit that is shared out.
	width int
	// every is the number of replications for each pair, if the part has two levels.
	every   int
	stepped bool
	// sampling is nil for a part that counts.
	sampling *sampling
	// newWorker is nil if the plan asks for sampling where none applies.
	newWorker func() worker
}

// worker adds n replications, from the index first on, to tallies. It gives the forecast
// time of that work, which must depend on nothing but the replications, or 0 to be charged the pilots' forecast.
type worker func(ctx context.Context, first, n int, tallies []tally.Ratio) (nanoseconds float64, err error)

func countingPart(p *tune.Problem, plan *tune.Plan, step float64, wanted func(*probe.Row) bool) *part {
	sheet := p.Sheet(plan.Foci(), plan.Horizon, wanted)
	part := &part{rows: rowsOf(p, plan, sheet), tallies: sheet.Size, width: tune.BlockWidth(step), stepped: step > 0}
	if part.stepped {
		for i, r := range sheet.Rows {
			part.rows[i].StepLimit, part.rows[i].StepBias = plan.StepError*tune.StepLimit(r), plan.Rows[r.Index].StepBias
		}
	}
	if plan.Block > 0 {
		part.width, part.newWorker = plan.Block, func() worker { return draftingWorker(p, plan, sheet) }
		return part
	}
	part.newWorker = func() worker {
		r := newRunner(p, plan, sheet, step, false)
		return func(ctx context.Context, first, n int, tallies []tally.Ratio) (float64, error) {
			samples, err := r.run(ctx, first, n)
			for i, sample := range samples {
				sheet.Add(sample, r.fair(first+i), tallies)
			}
			return r.charge(), err
		}
	}
	return part
}

// draftingWorker runs a block on the exact engine, and enters it in the exact sums as one.
func draftingWorker(p *tune.Problem, plan *tune.Plan, sheet *probe.Sheet) worker {
	r, drafts := newRunner(p, plan, sheet, 0, false), make([]tally.Draft, sheet.Size)
	setup := p.Setup(plan.Span, nil)
	r.overhead = engine.Overhead(len(setup.Net.Flows), setup.Copies(), sheet.Size/threshold.DraftGain)
	return func(ctx context.Context, first, n int, tallies []tally.Ratio) (float64, error) {
		for index := first; index < first+n; index++ {
			samples, err := r.run(ctx, index, 1)
			if err != nil {
				return 0, err
			}
			sheet.AddToDrafts(samples[0], drafts)
		}
		for i := range drafts {
			drafts[i].MoveTo(&tallies[i])
		}
		return r.charge(), nil
	}
}

func rowsOf(p *tune.Problem, plan *tune.Plan, sheet *probe.Sheet) (rows []estimate.Row) {
	rounding := p.Rounding(plan.Span)
	chances := estimate.NewChances(p.Subject, plan.Horizon)
	for _, r := range sheet.Rows {
		allowance := estimate.Allowance{Deterministic: plan.Deterministic, Instant: plan.Instant(), Rounding: rounding, Reach: plan.Rows[r.Index].Reach}
		rows = append(rows, estimate.Row{Row: r, Estimator: estimatorOf(p, plan, r, chances.Of(r)), Allowance: allowance})
	}
	return rows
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
	s := newSampling(p, plan, level)
	part := &part{rows: s.rows, tallies: s.tallies(), width: samplesPerBlock, sampling: s}
	if s.samplers != nil {
		part.newWorker = func() worker { return s.newWorker() }
	}
	return part
}
