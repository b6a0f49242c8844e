package sim

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/fluidsim/fluidsim/metrics"
	"github.com/fluidsim/fluidsim/sim/internal/tally"
)

// Result is what a simulation found, and how.
type Result struct {
	// Engine is "stepped" or "exact". Kernel and Step are set for the stepped engine.
	Engine, Kernel        string
	Replications          int
	Step, Warmup, Horizon float64
	// Complete is false if the run was interrupted, or reached its cap short of
	// the precision.
	Complete bool
	// Estimates follow the order of Request.Keys.
	Estimates []Estimate
	// Warnings are sentences about the run as a whole.
	Warnings []string
}

// Estimate is one simulated value.
type Estimate struct {
	metrics.Key
	// Value is NaN where nothing was measured. Low and High are its 95%
	// interval; they are NaN for a maximum, and where too few replications ran.
	Value, Low, High float64
	// StepError is the absolute error that stepping and rounding may add.
	StepError float64
	// Method is "counting" or "importance-sampling".
	Method string
	// Note, if set, is a caveat to show beside the value.
	Note string
}

// Result estimates every value from a state, finished or not.
func (j *Job) Result(state *State) *Result {
	p := state.plan
	result := &Result{
		Engine: p.Engine, Step: p.Step, Warmup: p.Warmup, Horizon: p.Horizon, Replications: state.Parts[0].Replications,
		Complete: state.Done(), Estimates: make([]Estimate, len(j.keys)), Warnings: slices.Clone(p.Warnings),
	}
	if p.parts[0].engine == steppedEngine {
		result.Kernel = j.options.Kernel
	}
	for i, part := range p.parts {
		progress := &state.Parts[i]
		for r, row := range part.rows {
			e := j.estimate(p, part, row, part.of(r, progress.Tallies))
			if part.engine == steppedEngine {
				row.coverStepBias(&e)
			}
			result.Estimates[row.index] = e
		}
		if !progress.Done || j.options.Replications > 0 || p.Alike || state.Shard.Count > 1 {
			continue
		}
		if widest, key := j.widest(p, part, progress.Tallies); widest > j.options.Precision {
			result.Complete = false
			result.Warnings = append(result.Warnings, shortfall(key, widest, j.options.Precision, progress.Replications))
		}
	}
	return result
}

// halfWidth is that of row i's interval, relative to its value. It is 0 for what
// does not hold up a run, such as a maximum or a level never reached.
func (j *Job) halfWidth(p *plan, part *part, i int, tallies []tally.Ratio) float64 {
	r, own := part.rows[i], part.of(i, tallies)
	switch {
	case r.isMaximum() || own[0].Hits == 0 || !j.options.wants(r.key):
		return 0
	case own[0].N < 2:
		return math.Inf(1)
	}
	if e := j.estimate(p, part, r, own); math.Abs(e.Value) > 0 {
		return (e.High - e.Low) / 2 / math.Abs(e.Value)
	}
	return 0
}

// widest finds the interval that is furthest from the precision.
func (j *Job) widest(p *plan, part *part, tallies []tally.Ratio) (relative float64, key metrics.Key) {
	for i, r := range part.rows {
		if width := j.halfWidth(p, part, i, tallies); width > relative {
			relative, key = width, r.key
		}
	}
	return relative, key
}

func shortfall(key metrics.Key, reached, wanted float64, replications int) string {
	name := []string{string(key.Metric)}
	if key.Metric.LevelDimension() != metrics.None {
		name = append(name, fmt.Sprintf("(%g)", key.Level))
	}
	if key.Flow != "" {
		name = append(name, fmt.Sprintf("of %q", key.Flow))
	}
	if key.Node != "" {
		name = append(name, fmt.Sprintf("at %q", key.Node))
	}
	return fmt.Sprintf("Stopped after %d replications with %s at ±%.4g%%, short of ±%.3g%%; raise max_replications, or ask for less precision.",
		replications, strings.Join(name, " "), math.Ceil(1e4*reached/wanted)*wanted/100, 100*wanted)
}
