package run

import (
	"context"

	"github.com/fluidsim/fluidsim/sim/internal/engine"
	"github.com/fluidsim/fluidsim/sim/internal/estimate"
	"github.com/fluidsim/fluidsim/sim/internal/probe"
	"github.com/fluidsim/fluidsim/sim/internal/tally"
	"github.com/fluidsim/fluidsim/sim/internal/tune"
)

// twoLevelPart runs every replication on the coarse model, and some on the exact engine too. Its
// tallies are those of the exact engine, of the pairs' differences, and of the unpaired replications.
func twoLevelPart(p *tune.Problem, plan *tune.Plan, wanted func(*probe.Row) bool) *part {
	every, model := plan.Coarse.Every, p.Smoothing(plan.Coarse.Smoothed)
	exact := p.Sheet(plan.Foci(), plan.Horizon, wanted)
	coarse := model.Sheet(plan.Foci(), plan.Horizon, func(r *probe.Row) bool { return wanted(r) && r.Steppable })
	differences, many, lanes := exact.Size, exact.Size+coarse.Size, tune.BlockWidth(plan.Step)
	part := &part{rows: rowsOf(p, plan, exact), tallies: many + coarse.Size, width: max(every, lanes), every: every, stepped: plan.Step > 0}

	// twins holds the exact sheet's row for each of the coarse one's.
	twins, blur := make([]*probe.Row, 0, len(coarse.Rows)), p.Blurs(plan.Coarse.Smoothed, plan.Step, plan.Horizon)
	for i, r := range exact.Rows {
		if n := len(twins); n < len(coarse.Rows) && coarse.Rows[n].Index == r.Index {
			first := coarse.Rows[n].First
			twins, part.rows[i].Joint = append(twins, r), estimate.TwoLevel{
				Row: r, Alone: part.rows[i].Estimator, Differences: differences + first, Coarse: many + first, Blur: blur(r),
			}
		}
	}
	part.newWorker = func() worker {
		fine, rough := newRunner(p, plan, exact, 0, false), newRunner(model, plan, coarse, plan.Step, true)
		drafts := make([]tally.Draft, coarse.Size)
		fine.overhead += 2 * engine.Overhead(0, 0, coarse.Size) // the differences, and the drafts of a block
		pair := func(ctx context.Context, index int, sample *probe.Sample, tallies []tally.Ratio) error {
			truth, err := fine.run(ctx, index, 1)
			if err != nil {
				return err
			}
			if exact.Add(truth[0], fine.fair(index), tallies); fine.fair(index) {
				for n, r := range coarse.Rows {
					twins[n].AddDifferences(truth[0], r, sample, r.Of(tallies[differences:]))
				}
			}
			return nil
		}
		return func(ctx context.Context, first, n int, tallies []tally.Ratio) (float64, error) {
			for at := first; at < first+n; at += lanes {
				samples, err := rough.run(ctx, at, min(lanes, first+n-at))
				for i := 0; i < len(samples) && err == nil; i++ {
					if (at+i)%every == 0 {
						err = pair(ctx, at+i, samples[i], tallies)
					} else {
						coarse.AddToDrafts(samples[i], drafts)
					}
				}
				if err != nil {
					return 0, err
				}
			}
			for i := range drafts {
				drafts[i].MoveTo(&tallies[many+i])
			}
			return fine.charge() + rough.charge(), nil
		}
	}
	return part
}
