package sim

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/fluidsim/fluidsim/metrics"
	"github.com/fluidsim/fluidsim/sim/internal/exact"
	"github.com/fluidsim/fluidsim/sim/internal/window"
)

// longestRun is the most events or steps that the clock can tell apart in a replication.
const longestRun = 1e15

// choose makes every automatic choice.
func (j *Job) choose(ctx context.Context) (*choices, error) {
	c, err := j.chooseWindow()
	if err != nil {
		return nil, err
	}
	if err := j.settleAlike(ctx, c); err != nil {
		return nil, err
	}
	if err := j.centreRows(ctx, c); err != nil {
		return nil, err
	}
	counted, err := j.chooseEngine(ctx, c)
	if err != nil {
		return nil, err
	}
	sampled, err := j.chooseSampling(ctx, c, counted[0])
	if err != nil {
		return nil, err
	}
	seconds := float64(capSeconds)
	if len(sampled) > 0 && counted[0].missesQueues() {
		// Any queue at all is rare here, and the means are not what was asked for.
		seconds *= givenUpAt
	}
	for _, t := range counted {
		c.addBudget(j.countingBudget(c, t.forecast, seconds), t.forecast)
	}
	for _, f := range sampled {
		c.addBudget(j.samplingBudget(f), f)
	}
	return c, nil
}

func (j *Job) chooseWindow() (*choices, error) {
	w, o := j.window, j.options
	c := &choices{Warmup: w.Warmup, Horizon: w.Horizon, Spread: w.Spread, Rows: make([]rowChoice, len(j.keys))}
	if slices.ContainsFunc(j.keys, func(key metrics.Key) bool { return key.Metric == metrics.Burstiness }) {
		// A burst counts when it ends, and must have been seen to begin.
		longest := 0.0
		for _, p := range j.profiles {
			if p.Copies == 1 && p.Period > 0 {
				longest = max(longest, p.Grain/p.Peak)
			}
		}
		c.Warmup = window.WholeSlots(2*(c.Warmup+longest), j.net.Slot)
	}
	if o.Warmup != nil {
		c.Warmup = window.WholeSlots(*o.Warmup, j.net.Slot)
	}
	if o.Horizon > 0 {
		c.Horizon, c.Spread = window.WholeSlots(o.Horizon, j.net.Slot), 0
	}
	c.Alike = !j.random() && c.Spread == 0
	setup := j.setup(c, nil)
	switch span := c.Warmup + c.Horizon; {
	case !(c.Warmup*setup.EventRate() < longestRun):
		return nil, &OptionError{"warmup", "the queues would take too long to settle; lower the load, or set a shorter warmup"}
	case !(span*setup.EventRate() < longestRun) || c.Horizon < 1e-9*span:
		return nil, &OptionError{"horizon", fmt.Sprintf("%g, after a warm-up of %g, is beyond the precision of the clock", c.Horizon, c.Warmup)}
	}
	return c, nil
}

// chooseEngine sets the engine and the step, and gives the pilot of each part that counts.
func (j *Job) chooseEngine(ctx context.Context, c *choices) ([]*trial, error) {
	p := j.newPilot(c, pilotEvents/j.strictness())
	all := j.newSheet(p.choices, func(*row) bool { return true })
	reference, err := p.run(ctx, exactEngine, all, 0)
	exactOnly := slices.ContainsFunc(all.rows, func(r *row) bool { return r.exactOnly })
	switch {
	case errors.Is(err, exact.ErrTooManyEvents) && (exactOnly || j.options.Engine == exactEngine):
		return nil, &OptionError{"engine", err.Error() + "; use the stepped engine, and measure only what it can give"}
	case errors.Is(err, exact.ErrTooManyEvents):
		reference = &trial{sheet: &sheet{}, forecast: forecast{seconds: math.Inf(1)}}
	case err != nil:
		return nil, err
	}
	engine := j.options.Engine
	if engine == auto && j.options.Step > 0 {
		engine = steppedEngine
	}
	c.Engine = exactEngine
	switch {
	case j.net.Slot > 0 && engine == steppedEngine:
		c.Engine, c.Step = steppedEngine, j.net.Slot
		fallthrough
	case j.net.Slot > 0 || engine == exactEngine || engine == auto && (exactOnly || j.quickly(c, reference.forecast)):
		return []*trial{reference}, nil
	}

	best, err := stepSearch{p, j.setup(c, nil), reference, engine == auto && reference.firstPairs != nil}.run(ctx)
	switch {
	case err != nil:
		return nil, err
	case best == nil:
		return []*trial{reference}, nil
	}
	if best.adopt(c); exactOnly {
		c.Warnings = append(c.Warnings, "Maxima, quantiles, burstiness, packet waits and fluid followed along a path come from the exact engine, on the same sample paths.")
		return []*trial{best.trial, reference}, nil
	}
	return []*trial{best.trial}, nil
}

// quickly reports whether counting is so little work that steps could save nothing.
func (j *Job) quickly(c *choices, f forecast) bool {
	return c.Alike || f.total(j.countingBudget(c, f, capSeconds)) < 0.01
}
