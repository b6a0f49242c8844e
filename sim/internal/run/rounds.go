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
		growth, seen := s.growthForPrecision(r, progress.Tallies), &progress.Tallies[r.First]
		need := done * growth
		switch {
		case need > threshold.AwaitedMeetings*limit && seen.Hits == 0 && seen.N > 1: // the budget would not show it once
			need = 0
		case s.problem.MaxReplications == 0 && need > threshold.Hopeless*limit && 2*seen.Hits < seen.N:
			need = math.Floor(threshold.GivenUpAt * limit)
		}
		needed = max(needed, need)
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
	e, together := s.pursued(r, tallies), float64(s.Shard.Count)
	switch {
	case e.Width == 0:
		return e.Awaited / together
	case math.IsInf(e.Width, 1):
		return e.Width
	}
	return e.Growth(s.problem.Precision) / together
}

// pursued is a row's estimate as far as it holds up the run. Its Width is 0 for what does
// not, such as a maximum or a level never reached.
func (s *State) pursued(r estimate.Row, tallies []tally.Ratio) estimate.Estimate {
	switch first := &tallies[r.First]; {
	case r.Metric.IsMaximum() || !s.problem.Wants(r.Key):
		return estimate.Estimate{}
	case first.N < 2:
		return estimate.Estimate{Width: math.Inf(1)}
	}
	e := r.Estimate(tallies)
	if !(math.Abs(e.Value) > 0) {
		e.Width = 0
	}
	return e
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
