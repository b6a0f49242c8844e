package run

import (
	"math"

	"github.com/fluidsim/fluidsim/internal/confidence"
	"github.com/fluidsim/fluidsim/sim/internal/estimate"
	"github.com/fluidsim/fluidsim/sim/internal/tally"
	"github.com/fluidsim/fluidsim/sim/internal/threshold"
)

// nextRound sets the next goal of a part that has reached its present one. Goals
// follow from the sums alone, never from timing.
func (s *State) nextRound(i int) {
	progress := &s.Parts[i]
	done, limit := float64(progress.Blocks), s.reach(i)
	if progress.Done = done >= limit; progress.Done {
		return
	}
	needed := 0.0
	for _, r := range s.parts[i].rows {
		seen := &progress.Tallies[r.First]
		// bounded gives up early on what is seldom seen and far out of reach.
		bounded := func(need float64) float64 {
			if s.problem.MaxReplications == 0 && need > threshold.Hopeless*limit && 2*seen.Hits < seen.N {
				return math.Floor(threshold.GivenUpAt * limit)
			}
			return need
		}
		needed = max(needed, bounded(done*s.growthForPrecision(r, progress.Tallies)))
		// Near a limit the forecast is mostly noise, so a target is pursued in small steps, and to the end.
		if s.hasOpenTarget(r, progress.Tallies) {
			needed = max(needed, done*threshold.TargetGrowth)
		}
	}
	if progress.Done = needed <= done; !progress.Done {
		progress.Goal = int(min(math.Ceil(max(threshold.RoundMargin*needed, threshold.LeastGrowth*done)), threshold.MostGrowth*done, limit))
	}
}

// growthForPrecision is the factor by which a row needs the work to grow.
func (s *State) growthForPrecision(r estimate.Row, tallies []tally.Ratio) float64 {
	return math.Pow(s.width(r, tallies)/s.problem.Precision, 2) / float64(s.Shard.Count)
}

// width is the relative half-width of a row's interval. It is 0 for what does not
// hold up a run, such as a maximum or a level never reached.
func (s *State) width(r estimate.Row, tallies []tally.Ratio) float64 {
	switch first := &tallies[r.First]; {
	case r.Metric.IsMaximum() || !s.problem.Wants(r.Key):
		return 0
	case first.N < 2:
		return math.Inf(1)
	}
	if e := r.Estimate(tallies); math.Abs(e.Value) > 0 {
		return e.Width
	}
	return 0
}

// hasOpenTarget reports whether more replications could decide a target on a row.
// A shard expects the others to find what it has found.
func (s *State) hasOpenTarget(r estimate.Row, tallies []tally.Ratio) bool {
	if r.Metric.IsMaximum() || s.problem.Replications > 0 || s.Plan.Deterministic {
		return false
	}
	for _, target := range s.problem.Targets {
		if target.Key != r.Key {
			continue
		}
		e, together := r.Estimate(tallies), 1/math.Sqrt(float64(s.Shard.Count))
		low, high := e.Value-together*(e.Value-e.Low), e.Value+together*(e.High-e.Value)
		// Once chance is the smaller doubt, replications cannot part a value from a limit within its step error.
		stuck := math.Abs(e.Value-target.Below) <= e.StepError && together*e.Width*e.Value <= e.StepError
		if !stuck && confidence.Decide(e.Value, low, high, e.StepError, target.Below) == confidence.Open {
			return true
		}
	}
	return false
}
