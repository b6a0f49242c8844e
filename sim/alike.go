package sim

import (
	"context"
	"math"
	"slices"
)

// settleAlike looks after a network in which nothing is random. Its one replication
// has intervals of no width, so it must show the steady cycle, and nothing else.
func (j *Job) settleAlike(ctx context.Context, c *choices) error {
	if !c.Alike {
		return nil
	}
	periods := c.Horizon / j.window.Period
	wholePeriods := j.window.Period > 0 && math.Abs(periods-math.Round(periods)) < 1e-9*periods
	switch {
	case !wholePeriods || c.Warmup < j.window.Warmup:
		return j.reachLongRun(ctx, c)
	case j.options.Warmup == nil && slices.Contains(j.window.Fills, true):
		return j.lengthenWarmup(ctx, c)
	}
	return nil
}

// reachLongRun widens the intervals of a window that the user chose, so that they
// cover the long-run values.
func (j *Job) reachLongRun(ctx context.Context, c *choices) error {
	long := *j
	long.options = Options{
		Seed: pilotSeed, Precision: j.options.Precision, MaxReplications: 4 * leastCap,
		Engine: exactEngine, Rare: off, Workers: j.options.Workers,
	}
	longChoices, err := long.choose(ctx)
	if err != nil {
		return err
	}
	state := long.start(long.newPlan(longChoices), Shard{})
	if err := long.Run(ctx, state, nil); err != nil {
		return err
	}
	for i, e := range long.Result(state).Estimates {
		if !math.IsNaN(e.Low + e.High) {
			c.Rows[i].Reach = []float64{e.Low, e.High}
		}
	}
	c.Warnings = append(c.Warnings, "Nothing is random here. The values are those of the given warm-up and horizon; each interval reaches to the long-run value.")
	return nil
}

// lengthenWarmup doubles the warm-up until the mean backlogs stay as they are. How
// long a buffer takes to fill depends on what others have dropped, which no formula gives.
func (j *Job) lengthenWarmup(ctx context.Context, c *choices) error {
	var before []float64
	for probe := *c; ; probe.Warmup = 2*probe.Warmup + probe.Horizon {
		engine := newReferee(j.setup(&probe, j.newSheet(&probe, func(*row) bool { return false }).form))
		samples, err := engine.Run(ctx, 0, 1)
		if err != nil {
			return err
		}
		var areas []float64
		for _, node := range samples[0].Nodes {
			areas = append(areas, node.Area)
		}
		if slices.EqualFunc(areas, before, func(a, b float64) bool { return math.Abs(a-b) <= roundingError/2*b }) {
			return nil
		}
		if before, c.Warmup = areas, probe.Warmup; engine.Cost() > pilotNanoseconds {
			c.Warnings = append(c.Warnings, "The queues may not have settled; set a longer warmup to see whether the values change.")
			return nil
		}
	}
}
