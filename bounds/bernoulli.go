package bounds

import (
	"math"

	"github.com/fluidsim/fluidsim/bounds/internal/solve"
)

func bernoulli(s *site) (tail, error) {
	k, err := s.identical()
	return tail{kind: Proven, logOverflow: func(b float64) float64 {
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
	most := float64(u.Count) * min(u.Peak*to, u.Sigma+u.Rho*to)
	return logHoeffding(u.Count, (u.c*from+u.b)/most, u.rate()*to/most)
}

// logSum is the bound for a partition, which starts at 0 and ends at longest.
func (u windowUnion) logSum(cuts []float64) float64 {
	sum := logZero
	for i := 1; i < len(cuts); i++ {
		sum = solve.LogAdd(sum, u.logPart(cuts[i-1], cuts[i]))
	}
	return sum
}

func (u windowUnion) logBest() float64 {
	if u.b >= worstBacklog(u.Class, u.c) {
		return logZero
	}
	if u.b == 0 {
		return 0
	}
	// With many parts, each is short and the march is already near the optimum.
	const manyParts = 300
	cuts := u.march()
	if len(cuts) > manyParts {
		return u.logSum(cuts)
	}
	return u.logShortestPath(cuts)
}

// march makes each part as long as gives the least probability per unit of
// length. A floor on a part's cost makes it stride where nothing matters.
func (u windowUnion) march() []float64 {
	const growth, shortest, negligible = 1.2, 1e-4, -14
	lo, hi := overflowTimes([]Class{u.Class}, u.c, u.b)
	_, rate := solve.Minimum(func(t float64) float64 { return -u.logPart(t, t) }, lo, hi)
	floor := negligible - rate

	cuts, end := []float64{0}, u.longest()
	for at, step := 0.0, u.b/u.c/16; at < end; {
		density := func(step float64) float64 { return solve.LogAdd(u.logPart(at, at+step), floor) - math.Log(step) }
		// At useless, the mean traffic alone fills the window and a part costs 1.
		useless := ((u.c-u.rate())*at + u.b) / u.rate()
		step = min(step, useless/2)
		best := density(step)
		for _, factor := range []float64{growth, 1 / growth} {
			for next := step * factor; next < min(useless, end) && next > shortest*at; next *= factor {
				d := density(next)
				if !(d < best) {
					break
				}
				step, best = next, d
			}
		}
		at = min(end, at+max(step, shortest*at))
		cuts = append(cuts, at)
	}
	return cuts
}

// logShortestPath finds the best partition on a finer grid than cuts.
func (u windowUnion) logShortestPath(cuts []float64) float64 {
	const split, reach = 6, 14
	grid := []float64{0}
	for i := 1; i < len(cuts); i++ {
		for j := split - 1; j >= 0; j-- {
			grid = append(grid, cuts[i]-(cuts[i]-cuts[i-1])*float64(j)/split)
		}
	}
	best := make([]float64, len(grid))
	best[0] = logZero
	for to := 1; to < len(grid); to++ {
		best[to] = math.Inf(1)
		for from := max(0, to-reach); from < to; from++ {
			best[to] = min(best[to], solve.LogAdd(best[from], u.logPart(grid[from], grid[to])))
		}
	}
	return best[len(grid)-1]
}
