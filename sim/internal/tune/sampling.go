package tune

import (
	"context"
	"math"
	"slices"

	"github.com/fluidsim/fluidsim/sim/internal/probe"
	"github.com/fluidsim/fluidsim/sim/internal/threshold"
)

// sampling is the choice for a level that counting would not resolve in good time.
type sampling struct {
	rows []int
	// scale is RowPlan.Scale. It is 0 where there is a refusal.
	scale   float64
	refusal string
	forecast
}

// chooseSampling sets importance sampling against counting, at the cost that a trial found.
func (p *Problem) chooseSampling(ctx context.Context, span Span, count *trial) (chosen []sampling, _ error) {
	if p.Rare == Off || !p.Random() || span.Deterministic {
		return nil, nil
	}
	for _, l := range p.Levels {
		wanted := slices.ContainsFunc(l.Rows, func(i int) bool { return p.Wants(p.Keys[i]) })
		if !l.reachable || !wanted || p.Rare == Auto && seesOften(count, l) {
			continue
		}
		sampler, err := l.Sampler()
		if err != nil {
			chosen = append(chosen, sampling{rows: l.Rows, refusal: err.Error()})
			continue
		}
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		chance, variance := sampler.Forecast()
		s := sampling{rows: l.Rows, scale: 1, forecast: forecast{1e-9 * (sampler.Cost() + 100), 4 * variance / (p.Precision * p.Precision)}}
		if chance > 0 { // keeps the squares of the weights from underflowing
			s.scale = math.Ldexp(1, math.Ilogb(chance))
		}
		if p.Rare == On || !p.countingSuffices(span, chance, count.forecast, s.forecast) {
			chosen = append(chosen, s)
		}
	}
	return chosen, nil
}

// seesOften reports whether a pilot shows that a level is not rare.
func seesOften(t *trial, l Level) bool {
	i, found := slices.BinarySearchFunc(t.rows, l.Rows[0], func(r *probe.Row, index int) int { return r.Index - index })
	if !found {
		return false
	}
	value, low, _ := t.tallies[t.rows[i].First].Interval()
	return value >= threshold.CommonChance && low > threshold.CommonChance/4
}

// countingSuffices forecasts counting from the number of excursions above the
// level that a replication will see.
func (p *Problem) countingSuffices(span Span, chance float64, count, sample forecast) bool {
	excursions := chance * max(1, span.Horizon/(p.Window.Relaxation/threshold.Forgetting))
	b := p.countingQuota(span, count)
	affordable := float64(b.Limit)
	if p.MaxReplications == 0 {
		affordable = threshold.GivenUpAt * p.Allowed() / count.seconds
	}
	if p.Replications > 0 {
		return chance >= threshold.CommonChance || excursions*float64(b.First) >= threshold.EnoughExcursions
	}
	needed := 8 / (p.Precision * p.Precision) / excursions
	// The first round must see the level, or it would not hold up the run.
	return excursions*float64(b.First) >= threshold.EnoughExcursions/16 && needed < affordable/2 &&
		(needed-count.replications)*count.seconds <= sample.seconds*sample.replications
}
