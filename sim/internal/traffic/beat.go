package traffic

import (
	"math"
	"slices"
)

const (
	// simplestRatio is the largest term of a ratio of periods that counts as simple. With larger ones
	// the offsets between two flows are spread so finely that it matters little which a run sees.
	simplestRatio = 64
	// periodRounding is the relative error that arithmetic leaves in a period.
	periodRounding = 4e-15
)

// beat is the time that two periods take to slip through all their offsets, which is long where
// they are nearly in a simple ratio. It is +Inf where they are in one exactly.
func beat(a, b float64) (time float64) {
	long, x := max(a, b), max(a, b)/min(a, b)
	for q := 1.0; q <= simplestRatio; q++ {
		slip := math.Abs(q*x - math.Round(q*x)) // in q long periods, as a share of the short one
		if slip <= periodRounding*q*x {
			return math.Inf(1)
		}
		time = max(time, long/slip)
	}
	return time
}

// SlowestBeat finds the two flows of fixed phase that slip past each other the most slowly, if any do.
func SlowestBeat(profiles []Profile) (time float64, flows [2]int) {
	var distinct []int
	for i, p := range profiles {
		if !p.Fixed || slices.ContainsFunc(distinct, func(j int) bool { return profiles[j].Period == p.Period }) {
			continue
		}
		for _, j := range distinct {
			if t := beat(p.Period, profiles[j].Period); t > time && !math.IsInf(t, 1) {
				time, flows = t, [2]int{j, i}
			}
		}
		distinct = append(distinct, i)
	}
	return time, flows
}

// clocks gives the same number to the flows of fixed phase that keep in step for ever.
func clocks(all []source) []int {
	clock := make([]int, len(all))
	for i, s := range all {
		clock[i] = i
		for j, other := range all[:i] {
			if from, to := clock[i], clock[j]; s.Fixed && other.Fixed && from != to && math.IsInf(beat(s.Period, other.Period), 1) {
				for n := range clock[:i+1] {
					if clock[n] == from {
						clock[n] = to
					}
				}
			}
		}
	}
	return clock
}
