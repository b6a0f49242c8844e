package run

import (
	"context"

	"github.com/fluidsim/fluidsim/metrics"
	"github.com/fluidsim/fluidsim/sim/internal/estimate"
	"github.com/fluidsim/fluidsim/sim/internal/probe"
	"github.com/fluidsim/fluidsim/sim/internal/random"
	"github.com/fluidsim/fluidsim/sim/internal/rare"
	"github.com/fluidsim/fluidsim/sim/internal/tally"
	"github.com/fluidsim/fluidsim/sim/internal/traffic"
	"github.com/fluidsim/fluidsim/sim/internal/tune"
)

const samplesPerBlock = 16

var samplingPurpose = traffic.Purpose("importance sampling")

// sampling is the rows of one level, and the sampler that serves them.
type sampling struct {
	rows    []estimate.Row
	scales  []float64
	sampler *rare.Sampler
	seed    uint64
}

func newSampling(p *tune.Problem, plan *tune.Plan, level tune.Level) (*sampling, error) {
	sampler, err := level.Sampler()
	if err != nil {
		return nil, err
	}
	s := &sampling{sampler: sampler, seed: p.Seed}
	for n, i := range level.Rows {
		r := &probe.Row{Key: p.Keys[i], Index: i, Ceiling: 1, First: n, Last: n + 1}
		if sampler.Impossible() {
			r.Ceiling = 0
		}
		s.rows = append(s.rows, estimate.Row{Row: r, Estimator: estimate.Sampled{Scale: plan.Rows[i].Scale}})
		s.scales = append(s.scales, plan.Rows[i].Scale)
	}
	return s, nil
}

// newWorker returns a function that adds n samples, from the index first on, to tallies.
func (s *sampling) newWorker() func(ctx context.Context, first, n int, tallies []tally.Ratio) error {
	own, rng := s.sampler.Clone(), new(random.Stream)
	return func(ctx context.Context, first, n int, tallies []tally.Ratio) error {
		for index := first; index < first+n; index++ {
			rng.Seed(s.seed, samplingPurpose, uint64(index))
			overflow, freezeOut := own.Sample(rng)
			for i, r := range s.rows {
				if r.Metric == metrics.Overflow {
					tallies[i].Add(overflow/s.scales[i], 1)
				} else {
					tallies[i].Add(freezeOut/s.scales[i], 1)
				}
			}
		}
		return ctx.Err()
	}
}
