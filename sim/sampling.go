package sim

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"sync"

	"github.com/fluidsim/fluidsim/metrics"
	"github.com/fluidsim/fluidsim/sim/internal/random"
	"github.com/fluidsim/fluidsim/sim/internal/rare"
	"github.com/fluidsim/fluidsim/sim/internal/tally"
	"github.com/fluidsim/fluidsim/sim/internal/traffic"
	"github.com/fluidsim/fluidsim/topology"
)

const (
	samplesPerBlock = 16
	// firstSamples is a first round large enough to show the rarer, heavier weights.
	firstSamples = 2048
	// commonChance is a probability that is always counted.
	commonChance = 0.02
	// poorSampleSize is the effective number of samples below which weights are in doubt.
	poorSampleSize = 100
)

var samplingPurpose = traffic.Purpose("importance sampling")

// rareLevel is a backlog at a node, and the rows of overflow and freeze-out there.
type rareLevel struct {
	node  int
	level float64
	rows  []int
	// sampler is made on first use, which takes a while.
	sampler func() (*rare.Sampler, error)
}

func (j *Job) rareLevels() []rareLevel {
	var levels []rareLevel
	position := map[metrics.Key]int{}
	for i, key := range j.keys {
		if key.Metric != metrics.Overflow && key.Metric != metrics.FreezeOut {
			continue
		}
		key.Metric = ""
		if _, seen := position[key]; !seen {
			l := rareLevel{node: j.places.nodes[key.Node], level: key.Level}
			l.sampler = sync.OnceValues(func() (*rare.Sampler, error) { return j.newSampler(l) })
			position[key], levels = len(levels), append(levels, l)
		}
		levels[position[key]].rows = append(levels[position[key]].rows, i)
	}
	return levels
}

// newSampler fails, with the reason, where no method applies.
func (j *Job) newSampler(l rareLevel) (*rare.Sampler, error) {
	if j.net.Slot > 0 {
		return nil, errors.New("time is slotted")
	}
	var flows []topology.Flow
	for _, hop := range j.places.hops[l.node] {
		if flows = append(flows, j.net.Flows[hop.Flow]); hop.From >= 0 {
			return nil, fmt.Errorf("flow %q comes from another node", j.net.Flows[hop.Flow].Name)
		}
	}
	return rare.New(j.net.Nodes[l.node], flows, l.level)
}

// chooseSampling marks the levels that counting, at the given cost, would not
// resolve in good time, and forecasts their parts.
func (j *Job) chooseSampling(ctx context.Context, c *choices, count *trial) ([]forecast, error) {
	if j.options.Rare == off || !j.random() {
		return nil, nil
	}
	var forecasts []forecast
	for _, l := range j.levels {
		if l.level >= j.window.Ceilings[l.node] || !slices.ContainsFunc(l.rows, func(i int) bool { return j.options.wants(j.keys[i]) }) {
			continue
		}
		if j.options.Rare == auto && count.seesOften(l) {
			continue
		}
		sampler, err := l.sampler()
		if err != nil {
			for _, i := range l.rows {
				c.Rows[i].Unsampled = err.Error()
			}
			continue
		}
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		chance, variance := sampler.Forecast()
		f := forecast{1e-9 * (sampler.Cost() + 100), 4 * variance / (j.options.Precision * j.options.Precision)}
		if j.options.Rare == auto && j.countingSuffices(c, chance, count.forecast, f) {
			continue
		}
		scale := 1.0
		if chance > 0 { // keeps the squares of the weights from underflowing
			scale = math.Ldexp(1, math.Ilogb(chance))
		}
		for _, i := range l.rows {
			c.Rows[i].Scale = scale
		}
		forecasts = append(forecasts, f)
	}
	return forecasts, nil
}

// seesOften reports whether a pilot shows that a level is not rare.
func (t *trial) seesOften(l rareLevel) bool {
	i, found := slices.BinarySearchFunc(t.rows, l.rows[0], func(r *row, index int) int { return r.index - index })
	if !found {
		return false
	}
	value, low, _ := t.of(i, t.tallies)[0].Interval()
	return value >= commonChance && low > commonChance/4
}

// countingSuffices forecasts counting from the number of excursions above the
// level that a replication will see.
func (j *Job) countingSuffices(c *choices, chance float64, count, sample forecast) bool {
	const enoughExcursions = 400
	excursions := chance * max(1, c.Horizon/(j.window.Relaxation/16))
	b := j.countingBudget(c, count, capSeconds*givenUpAt)
	if j.options.Replications > 0 {
		return chance >= commonChance || excursions*float64(b.First) >= enoughExcursions
	}
	needed := 8 / (j.options.Precision * j.options.Precision) / excursions
	// The first round must see the level, or it would not hold up the run.
	return excursions*float64(b.First) >= enoughExcursions/16 && needed < float64(b.Limit)/2 &&
		(needed-count.replications)*count.seconds <= sample.seconds*sample.replications
}

func (j *Job) samplingBudget(f forecast) budget {
	if n := j.options.Replications; n > 0 {
		return budget{max(n, firstSamples), max(n, firstSamples)}
	}
	return j.cappedBudget(firstSamples, max(capSeconds/f.seconds, firstSamples))
}

// samplingPart has no worker if the choices ask for sampling where none applies.
func (j *Job) samplingPart(c *choices, l rareLevel) *part {
	p := &part{sheet: &sheet{starts: []int{0}}, width: samplesPerBlock}
	sampler, err := l.sampler()
	if err != nil {
		return p
	}
	for _, i := range l.rows {
		r := &row{index: i, key: j.keys[i], rowChoice: c.Rows[i], ceiling: 1}
		if sampler.Impossible() {
			r.ceiling = 0
		}
		p.rows, p.starts = append(p.rows, r), append(p.starts, len(p.rows)+1)
	}
	overflowRow := slices.IndexFunc(p.rows, func(r *row) bool { return r.key.Metric == metrics.Overflow })
	p.newWorker = func() worker {
		own, rng := sampler.Clone(), new(random.Stream)
		return func(ctx context.Context, first, n int, tallies []tally.Ratio) error {
			for index := first; index < first+n; index++ {
				rng.Seed(j.options.Seed, samplingPurpose, uint64(index))
				overflow, freezeOut := own.Sample(rng)
				for i, r := range p.rows {
					if i == overflowRow {
						tallies[i].Add(overflow/r.Scale, 1)
					} else {
						tallies[i].Add(freezeOut/r.Scale, 1)
					}
				}
			}
			return ctx.Err()
		}
	}
	return p
}

func sampledEstimate(e *Estimate, r *row, t *tally.Ratio) {
	value, low, high := t.PositiveInterval()
	e.Method, e.Value, e.Low, e.High = sampling, value*r.Scale, low*r.Scale, high*r.Scale
	switch effective := t.EffectiveHits(); {
	case t.N == 0:
	case t.Hits == 0:
		e.High, e.Note = t.UnseenChance(), "never seen, even by importance sampling; the interval is an upper limit"
	case effective < poorSampleSize:
		e.Note = fmt.Sprintf("poor effective sample size: %.0f of %d samples", effective, t.N)
	}
}
