package sim

import "math"

const (
	// A round aims a margin beyond the forecast need, within these factors of the work so far.
	roundMargin, leastGrowth, mostGrowth = 1.08, 1.125, 8
	// A value that few replications see, and that would need hopeless times the
	// default cap, is given up at a share of that cap.
	hopeless, givenUpAt = 4, 1.0 / 16
)

// planRound sets the next goal of a part that has reached its present one. Goals
// follow from the sums alone, never from timing.
func (j *Job) planRound(state *State, i int) {
	part, progress := state.plan.parts[i], &state.Parts[i]
	done, limit := float64(progress.Blocks), float64(state.Shard.blocks(state.plan.Budgets[i].Limit, part.width))
	precision := j.options.Precision
	if n := state.Shard.Count; n > 1 {
		precision *= 0.9 * math.Sqrt(float64(n))
	}
	needed := 0.0
	for r := 0; r < len(part.rows) && done < limit; r++ {
		excess := j.halfWidth(state.plan, part, r, progress.Tallies) / precision
		need, seen := done*excess*excess, &part.of(r, progress.Tallies)[0]
		if j.options.MaxReplications == 0 && need > hopeless*limit && 2*seen.Hits < seen.N {
			need = math.Floor(givenUpAt * limit)
		}
		needed = max(needed, need)
	}
	if progress.Done = needed <= done; !progress.Done {
		progress.Goal = int(min(math.Ceil(max(roundMargin*needed, leastGrowth*done)), mostGrowth*done, limit))
	}
}
