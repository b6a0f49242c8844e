package bounds

import (
	"math"
	"slices"

	"github.com/fluidsim/fluidsim/bounds/internal/solve"
)

func bernoulli(s *site) (tail, error) {
	k, err := s.identical()
	return tail{kind: Proven, tolerance: 1e-4, logOverflow: func(b float64) float64 {
		return windowUnion{k, s.spare, b}.logBest()
	}}, err
}

// windowUnion bounds the overflow at b by a union over the lengths that a busy
// period can have so far. Every partition of those lengths gives a true bound,
// so the search for a good one affects only tightness. [Overflow, eq. 3]
type windowUnion struct {
	Class
	c, b float64
}

// longest is the longest busy period.
func (u windowUnion) longest() float64 { return float64(u.Count) * u.Sigma / (u.c - u.rate()) }

// logPart bounds the chance that the busy period's length is between from and
// to, for to > 0. Its first case takes the envelope at to, where the paper prints from.
func (u windowUnion) logPart(from, to float64) float64 {
	share, most := u.sentIn(to)
	return share.logAbove((u.c*from + u.b) / most)
}

// sentIn describes what the sources send in a window, as a share of the most that they can.
func (u windowUnion) sentIn(length float64) (share hoeffding, most float64) {
	most = float64(u.Count) * min(u.Peak*length, u.Sigma+u.Rho*length)
	return newHoeffding(u.Count, u.rate()*length/most), most
}

// logSum is the bound for a partition, which starts at 0 and ends at longest.
func (u windowUnion) logSum(cuts []float64) float64 {
	sum := logZero
	for i := 1; i < len(cuts); i++ {
		sum = solve.LogAdd(sum, u.logPart(cuts[i-1], cuts[i]))
	}
	return sum
}

// manyParts are each so short that the march is already near the optimum.
const manyParts = 300

func (u windowUnion) logBest() float64 {
	if u.b >= worstBacklog(u.Class, u.c) {
		return logZero
	}
	if u.b == 0 {
		return 0
	}
	const rounds = 3
	cuts := u.march()
	for round := 0; round < rounds && len(cuts) <= manyParts>>round; round++ {
		cuts = u.refine(cuts, 6+5*round)
	}
	return u.logSum(cuts)
}

// march makes each part as long as gives the least probability per unit of
// length. A floor on a part's cost makes it stride where nothing matters.
func (u windowUnion) march() []float64 {
	const growth, shortest, negligible = 1.2, 1e-4, -14
	lo, hi := overflowTimes([]Class{u.Class}, u.c, u.b)
	_, rate := solve.Minimum(func(t float64) float64 { return -u.logPart(t, t) }, lo, hi)
	floor := negligible - rate

	cuts, end, sum := []float64{0}, u.longest(), logZero
	for at, step := 0.0, u.b/u.c/16; at < end; {
		density := func(step float64) float64 { return solve.LogAdd(u.logPart(at, at+step), floor) - math.Log(step) }
		// At twice this step the mean traffic alone fills the window, and a part costs 1.
		limit := min(end, ((u.c-u.rate())*at+u.b)/u.rate()/2)
		step = max(min(step, limit), shortest*at)
		best := density(step)
		for _, factor := range []float64{growth, 1 / growth} {
			for next := step * factor; next < limit && next > shortest*at; next *= factor {
				d := density(next)
				if !(d < best) {
					break
				}
				step, best = next, d
			}
		}
		// Many parts that already sum to 1 leave nothing to gain.
		sum = solve.LogAdd(sum, u.logPart(at, at+step))
		if at = min(end, at+step); sum > 0 && len(cuts) > manyParts {
			at = end
		}
		cuts = append(cuts, at)
	}
	return cuts
}

// refine splits each part, and finds the best partition on that grid as a
// shortest path.
func (u windowUnion) refine(cuts []float64, split int) []float64 {
	grid := []float64{0}
	for i := 1; i < len(cuts); i++ {
		for j := split - 1; j >= 0; j-- {
			grid = append(grid, cuts[i]-(cuts[i]-cuts[i-1])*float64(j)/float64(split))
		}
	}
	// Costs are fractions of the present sum, so that they add without logarithms.
	cost, previous, present := make([]float64, len(grid)), make([]int, len(grid)), u.logSum(cuts)
	if present == logZero {
		return cuts
	}
	for to := 1; to < len(grid); to++ {
		cost[to], previous[to] = math.Inf(1), to-1
		share, most := u.sentIn(grid[to])
		for from := max(0, to-2*split); from < to; from++ {
			// A part that costs 1 is never wanted, but would beat many small ones
			// and leave the next round nothing to refine.
			part := share.logAbove((u.c*grid[from] + u.b) / most)
			if c := cost[from] + math.Exp(part-present); c < cost[to] && (part < 0 || from == to-1) {
				cost[to], previous[to] = c, from
			}
		}
	}
	cuts = nil
	for i := len(grid) - 1; i > 0; i = previous[i] {
		cuts = append(cuts, grid[i])
	}
	cuts = append(cuts, 0)
	slices.Reverse(cuts)
	return cuts
}
