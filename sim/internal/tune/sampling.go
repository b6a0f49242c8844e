package tune

import (
	"cmp"
	"context"
	"errors"
	"math"
	"slices"

	"github.com/fluidsim/fluidsim/internal/model"
	"github.com/fluidsim/fluidsim/metrics"
	"github.com/fluidsim/fluidsim/sim/internal/probe"
	"github.com/fluidsim/fluidsim/sim/internal/rare"
	"github.com/fluidsim/fluidsim/sim/internal/tally"
	"github.com/fluidsim/fluidsim/sim/internal/threshold"
)

// sampling is the choice for a level that counting would not resolve in good time.
type sampling struct {
	rows []int
	// scale is RowPlan.Scale. It is 0 where there is a refusal.
	scale   float64
	refusal string
	// waits are those at which a quantile's tail is sampled.
	waits []float64
	// variance is that of one sample, relative to the square of its mean.
	variance float64
	forecast
}

// chooseSampling sets importance sampling against counting, at the cost that a trial found.
// It gives a choice for each of p.Levels.
func (p *Problem) chooseSampling(ctx context.Context, counted counting) ([]sampling, error) {
	span, foci, count := counted.span, counted.foci, counted.trials[0]
	if p.Rare == Off || !p.Random() || span.Deterministic {
		return nil, nil
	}
	chosen, spent := make([]sampling, len(p.Levels)), 0.0
	allowed := 1e9 * min(threshold.SamplerShare*cmp.Or(p.Budget, threshold.DefaultBudget), p.left())
	for _, i := range p.levelsByUrgency() {
		l := p.Levels[i]
		if !l.reachable || p.Rare == Auto && (p.isCommon(span, count, l) || counted.coarse.seesOften(count, l.Rows[0])) {
			continue
		}
		s, chance, err := sampling{}, 0.0, errors.New("the budget does not allow for sampling so many rows; give this one a target")
		if spent < allowed || p.hasTarget(l) {
			s, chance, err = p.prepareSampling(ctx, l, foci[l.Rows[0]])
		}
		switch spent += l.preparation(); {
		case ctx.Err() != nil:
			return nil, ctx.Err()
		case err != nil:
			chosen[i] = sampling{rows: l.Rows, refusal: err.Error()}
		case p.Rare == On || s.waits != nil && count.missesQueues() || !p.countingSuffices(span, p.Keys[l.Rows[0]], chance, count.forecast, s.forecast):
			chosen[i] = s
		}
	}
	p.piloted += spent
	return chosen, nil
}

// levelsByUrgency lists the wanted levels: those with a target, then those of whole nodes, then the flows'.
func (p *Problem) levelsByUrgency() []int {
	var targets, nodes, flows []int
	for i, l := range p.Levels {
		switch {
		case p.hasTarget(l):
			targets = append(targets, i)
		case !slices.ContainsFunc(l.Rows, func(row int) bool { return p.Wants(p.Keys[row]) }):
		case l.question.Source == nil:
			nodes = append(nodes, i)
		default:
			flows = append(flows, i)
		}
	}
	return slices.Concat(targets, nodes, flows)
}

func (p *Problem) hasTarget(l Level) bool {
	return slices.ContainsFunc(p.Targets, func(t metrics.Target) bool {
		return slices.ContainsFunc(l.Rows, func(row int) bool { return p.Keys[row] == t.Key })
	})
}

// samplesFor is how many samples reach the precision, if each has the given variance relative to the square of its mean.
func (p *Problem) samplesFor(variance float64) float64 {
	const standardErrors = 2 // in half of a 95% interval
	return standardErrors * standardErrors * variance / (p.Precision * p.Precision)
}

// easeOf is how many times fewer samples a row needs than a probability does.
func easeOf(key metrics.Key) float64 {
	if key.Metric == metrics.DelayQuantile { // a tail falls about this steeply, by ratio
		return max(math.Pow(math.Log(1-key.Level), 2)/4, 1)
	}
	return 1
}

// prepareSampling also gives the rough chance of the event that the level's rows depend on.
func (p *Problem) prepareSampling(ctx context.Context, l Level, focus probe.Focus) (s sampling, chance float64, err error) {
	key := p.Keys[l.Rows[0]]
	if key.Metric == metrics.DelayQuantile {
		if s.waits, err = bracket(ctx, l, 1-key.Level, cmp.Or(focus.Grid[len(focus.Grid)/2], p.Window.Relaxation), p.Precision); err != nil {
			return s, 0, err
		}
	}
	samplers, err := l.Samplers(s.waits)
	if err != nil {
		return s, 0, err
	}
	for _, sampler := range samplers {
		value, variance := sampler.Forecast(SampledMetric(key.Metric))
		if !sampler.Impossible() && (value == 0 || variance > threshold.MostUneven) {
			return s, 0, errors.New("the weights of importance sampling are too uneven here")
		}
		chance, s.variance, s.seconds = max(chance, value), max(s.variance, variance), s.seconds+1e-9*sampler.Cost()
	}
	s.seconds += threshold.TallySeconds * float64(len(samplers)*len(l.Rows))
	s.rows, s.scale, s.replications = l.Rows, 1, p.samplesFor(s.variance)/easeOf(key)
	if chance > 0 { // keeps the squares of the weights from underflowing
		s.scale = math.Ldexp(1, math.Ilogb(chance))
	}
	if key.Metric == metrics.DelayQuantile {
		chance = 1 - key.Level
	}
	return s, chance, nil
}

// bracket finds waits around the one beyond which a share of the fluid lies.
func bracket(ctx context.Context, l Level, share, guess, precision float64) ([]float64, error) {
	return rare.Bracket(func(wait float64) (float64, error) {
		sampler, err := l.samplerAt(l.backlogOf(wait))
		switch {
		case errors.Is(err, rare.ErrTooRare):
			return 0, nil
		case err != nil:
			return 0, err
		}
		tail, _ := sampler.Forecast(metrics.DelayTail)
		return tail, ctx.Err()
	}, share, guess, l.Ceiling, precision)
}

// isCommon reports that counting will do, without the cost of preparing a sampler.
func (p *Problem) isCommon(span Span, count *trial, l Level) bool {
	key := p.Keys[l.Rows[0]]
	if key.Metric != metrics.DelayQuantile {
		return seesOften(count, l) || p.countsSooner(span, count, l)
	}
	chance := 1 - key.Level
	return chance >= threshold.CommonChance ||
		!count.missesQueues() && p.countingSuffices(span, key, chance, count.forecast, forecast{threshold.SamplingSeconds, 1})
}

// seesOften reports whether a pilot shows that a level is not rare.
func seesOften(t *trial, l Level) bool {
	value, low, _ := t.tallyOf(l.Rows[0]).Interval()
	return value >= threshold.CommonChance && low > threshold.LeastCommonChance
}

// tallyOf is empty for a row that the trial left out.
func (t *trial) tallyOf(row int) *tally.Ratio {
	if i, found := slices.BinarySearchFunc(t.rows, row, func(r *probe.Row, index int) int { return r.Index - index }); found {
		return &t.tallies[t.rows[i].First]
	}
	return new(tally.Ratio)
}

// countsSooner reports whether a pilot saw enough of a level, and of every flow that may cause it,
// to show that counting is the quicker. One count serves the node and all its flows, where each needs a sampler.
func (p *Problem) countsSooner(span Span, count *trial, l Level) bool {
	seen := count.tallyOf(l.Rows[0])
	value, standardError := seen.Estimate()
	if seen.Hits < threshold.LeastPilotHits || !(standardError < threshold.ClearPilotError*value) || slices.ContainsFunc(l.queue.Hops, func(hop *model.Hop) bool {
		flow := p.Profiles[hop.Flow.Index]
		return count.worth*span.Horizon*flow.Copies < threshold.LeastBursts*flow.Cycle
	}) {
		return false
	}
	key, samplers := p.Keys[l.Rows[0]], 0.0
	for _, other := range p.Levels {
		if k := p.Keys[other.Rows[0]]; other.queue == l.queue && k.Metric == key.Metric && k.Level == key.Level && p.Wants(k) {
			samplers++
		}
	}
	needed := p.samplesFor(count.worth * (standardError / value) * (standardError / value))
	if p.Replications+p.MaxReplications > 0 && needed > float64(cmp.Or(p.Replications, p.MaxReplications)) {
		return false
	}
	return (needed-count.replications)*count.seconds <= min(samplers*threshold.SamplingSeconds, threshold.CountingShare*p.Allowed())
}

// countingSuffices forecasts counting from the number of excursions above the
// level that a replication will see.
func (p *Problem) countingSuffices(span Span, key metrics.Key, chance float64, count, sample forecast) bool {
	chances := max(1, span.Horizon/(p.Window.Relaxation/threshold.Forgetting))
	if key.Metric != metrics.Overflow { // a share of the fluid is put to the test only while there is some
		bursts := 0.0
		for _, hop := range p.Net.HopsOf(key.Node, key.Flow) {
			if flow := p.Profiles[hop.Flow.Index]; flow.Rate > 0 {
				bursts += span.Horizon * flow.Copies / flow.Cycle
			}
		}
		chances = min(chances, bursts)
	}
	excursions := chance * chances
	b := p.countingQuota(span, count)
	affordable := float64(b.Limit)
	if p.MaxReplications == 0 {
		affordable = threshold.GivenUpAt * p.Allowed() / count.seconds
	}
	if p.Replications > 0 {
		return chance >= threshold.CommonChance || excursions*float64(b.First) >= threshold.EnoughExcursions
	}
	needed := p.samplesFor(threshold.ExcursionVariance) / easeOf(key) / excursions
	// The first round must see the level, or it would not hold up the run.
	return excursions*float64(b.First) >= threshold.FirstExcursions && needed < threshold.CountingShare*affordable &&
		(needed-count.replications)*count.seconds <= sample.seconds*sample.replications
}

// wantsOnly reports whether the samplings give every row that is asked for, so that counting has no work.
func (p *Problem) wantsOnly(sampled []sampling) bool {
	counted := func(key metrics.Key) bool {
		return !slices.ContainsFunc(sampled, func(s sampling) bool {
			return slices.ContainsFunc(s.rows, func(row int) bool { return p.Keys[row] == key })
		})
	}
	return len(p.Only) > 0 && !slices.ContainsFunc(p.Only, counted) &&
		!slices.ContainsFunc(p.Targets, func(t metrics.Target) bool { return counted(t.Key) })
}
