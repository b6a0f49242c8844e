package run

import (
	"context"
	"slices"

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

// sampling is the rows of one level, and the samplers that serve them.
type sampling struct {
	// Each row has a tally for each sampler, in units of its scale.
	rows   []estimate.Row
	scales []float64
	// samplers is nil if none applies.
	samplers []*rare.Sampler
	seed     uint64
}

func newSampling(p *tune.Problem, plan *tune.Plan, level tune.Level) *sampling {
	s, waits := &sampling{seed: p.Seed}, plan.Rows[level.Rows[0]].Grid
	if samplers, err := level.Samplers(waits); err == nil {
		s.samplers = samplers
	}
	each := max(len(waits), 1)
	for n, i := range level.Rows {
		r, scale := &probe.Row{Key: p.Keys[i], Index: i, Ceiling: 1, First: n * each, Last: (n + 1) * each}, plan.Rows[i].Scale
		var estimator estimate.Estimator = estimate.Sampled{Scale: scale}
		if r.Metric == metrics.DelayQuantile {
			quantile := estimate.SampledQuantile{Scale: scale, Share: 1 - r.Level, Waits: waits, Ceiling: level.Ceiling}
			if i := slices.IndexFunc(s.samplers, (*rare.Sampler).Impossible); i >= 0 {
				quantile.Ceiling = waits[i]
			}
			r.Offset, r.Ceiling, estimator = level.Offset, quantile.Ceiling, quantile
		} else if s.samplers != nil && s.samplers[0].Impossible() {
			r.Ceiling = 0
		}
		s.rows, s.scales = append(s.rows, estimate.Row{Row: r, Estimator: estimator}), append(s.scales, scale)
	}
	return s
}

func (s *sampling) tallies() int { return s.rows[len(s.rows)-1].Last }

// newWorker returns a function that adds n samples, from the index first on, to tallies.
func (s *sampling) newWorker() func(ctx context.Context, first, n int, tallies []tally.Ratio) (float64, error) {
	own, rng := make([]*rare.Sampler, len(s.samplers)), new(random.Stream)
	for i, sampler := range s.samplers {
		own[i] = sampler.Clone()
	}
	return func(ctx context.Context, first, n int, tallies []tally.Ratio) (float64, error) {
		for index := first; index < first+n; index++ {
			rng.Seed(s.seed, samplingPurpose, uint64(index))
			for i, sampler := range own {
				draw := sampler.Sample(rng)
				for row, r := range s.rows {
					x, y := sampler.Pair(tune.SampledMetric(r.Metric), draw)
					tallies[r.First+i].Add(x/s.scales[row], y)
				}
			}
		}
		return 0, ctx.Err()
	}
}

// trustsFirstRelease reports whether sums that the first release's sampler made hold for these rows.
func (s *sampling) trustsFirstRelease() bool {
	return s.samplers != nil && s.samplers[0].OneTiltSuffices()
}
