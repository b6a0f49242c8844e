package run

import (
	"math"

	"github.com/fluidsim/fluidsim/sim/internal/estimate"
	"github.com/fluidsim/fluidsim/sim/internal/tally"
	"github.com/fluidsim/fluidsim/sim/internal/threshold"
)

// nextRound sets the next goal of a part that has reached its present one. Goals
// follow from the sums alone, never from timing.
func (s *State) nextRound(i int) {
	progress, precision := &s.Parts[i], s.problem.Precision*math.Sqrt(float64(s.Shard.Count))
	done, limit := float64(progress.Blocks), s.reach(i)
	if progress.Done = done >= limit; progress.Done {
		return
	}
	needed := 0.0
	for _, r := range s.parts[i].rows {
		excess := s.width(r, progress.Tallies) / precision
		need, seen := done*excess*excess, &progress.Tallies[r.First]
		if s.problem.MaxReplications == 0 && need > threshold.Hopeless*limit && 2*seen.Hits < seen.N {
			need = math.Floor(threshold.GivenUpAt * limit)
		}
		needed = max(needed, need)
	}
	if progress.Done = needed <= done; !progress.Done {
		progress.Goal = int(min(math.Ceil(max(threshold.RoundMargin*needed, threshold.LeastGrowth*done)), threshold.MostGrowth*done, limit))
	}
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
