package sim

import (
	"math"
	"slices"

	"github.com/fluidsim/fluidsim/sim/internal/tally"
)

// tail is the share of fluid that waits longer than each level of a grid. Pilots
// move the grid until it is dense around the quantile.
type tail struct {
	grid    []float64 // from 0 up
	tallies []tally.Ratio
	longest float64 // the longest wait seen
	ceiling float64
	target  float64 // the share beyond the quantile
	slot    float64
}

func newTail(r *row, tallies []tally.Ratio, slot float64) tail {
	last := len(tallies) - 1
	return tail{r.Grid, tallies[:last], tallies[last].Max, r.ceiling, (1 - r.key.Level) * (1 + 1e-12), slot}
}

// quantile sets the estimate, and its interval from the tail's, after Woodruff.
func (t tail) quantile(e *Estimate, exact bool) {
	var values, lows, highs []float64
	for i := range t.tallies {
		value, low, high := t.tallies[i].PositiveInterval()
		values, lows, highs = append(values, value), append(lows, low), append(highs, high)
	}
	if len(values) == 0 || math.IsNaN(values[0]) {
		e.Value, e.Low, e.High = math.NaN(), math.NaN(), math.NaN()
		return
	}
	e.Value, e.StepError = t.invert(values)
	if e.Low, e.High = lows[0], highs[0]; math.IsNaN(e.Low) && !exact {
		return
	}
	e.Low, _ = t.invert(lows)
	e.High, _ = t.invert(highs)
	// A cell of the grid too wide to interpolate in is doubt that replications do not remove.
	e.Low, e.High = max(0, min(e.Low, e.Value-e.StepError)), max(e.High, min(e.Value+e.StepError, t.longest))
	if !exact && t.unresolved(highs) {
		e.High, e.Note = min(2*t.longest, t.ceiling), "too little fluid was seen beyond it; the true value may be higher"
	}
}

// unresolved reports whether the quantile could lie beyond all that was seen,
// with no sign that waits end there.
func (t tail) unresolved(highs []float64) bool {
	i := t.crossing(highs)
	if i == 0 || i < len(highs) && t.tallies[i].Hits > 0 {
		return false
	}
	edge := t.grid[i-1] >= 0.99*t.longest-t.slot
	return !edge || t.tallies[i-1].Hits < min(fewHits, t.tallies[i-1].N)
}

// crossing is the first level at which the shares are down to the target.
func (t tail) crossing(shares []float64) int {
	if i := slices.IndexFunc(shares, func(share float64) bool { return share <= t.target }); i >= 0 {
		return i
	}
	return len(shares)
}

// invert is the wait at which the shares fall to the target, and a measure of
// what interpolation may have cost.
func (t tail) invert(shares []float64) (wait, doubt float64) {
	i := t.crossing(shares)
	if i == 0 {
		return 0, 0
	}
	from, to, above, below := t.grid[i-1], t.longest, shares[i-1], 0.0
	if i < len(shares) {
		to, below = min(t.grid[i], to), shares[i]
	}
	wait = from + (to-from)*(above-t.target)/(above-below)
	doubt = to - from
	if below > 0 {
		straight := wait
		wait = from + (to-from)*math.Log(above/t.target)/math.Log(above/below)
		doubt = min(doubt, 2*math.Abs(straight-wait))
	}
	if t.slot > 0 {
		return max(math.Round(from/t.slot)+1, math.Ceil(wait/t.slot-1e-6)) * t.slot, 0
	}
	return wait, doubt
}

const (
	// gridSide is the number of levels on each side of a grid's centre.
	gridSide = 16
	// gridReach is the logarithm of how far the outermost lie from it.
	gridReach = 7
)

// newGrid has levels a share finest apart near centre, and ever wider away from it.
func newGrid(centre, finest, slot float64) []float64 {
	growth := 1.0
	for range 20 { // solves finest·(growth^gridSide − 1)/(growth − 1) = gridReach
		growth = math.Pow(1+gridReach/finest*max(growth-1, 0.05), 1.0/gridSide)
	}
	growth = math.Round(growth*64) / 64
	grid := []float64{0, centre}
	factor, gap := 1.0, finest
	for range gridSide {
		factor, gap = factor*(1+gap+gap*gap/2), gap*growth
		grid = append(grid, centre*factor, centre/factor)
	}
	for i := range grid {
		if slot > 0 {
			grid[i] = math.Round(grid[i]/slot) * slot
		}
		grid[i] *= levelSlack
	}
	slices.Sort(grid)
	return slices.Compact(grid)
}

// refine is a grid centred on an estimate, and as fine as its doubts allow.
func (t tail) refine(exact bool) []float64 {
	var e Estimate
	if t.quantile(&e, exact); !(e.Value > 0) {
		return t.grid
	}
	i, _ := slices.BinarySearch(t.grid, e.Value)
	cell := t.longest - t.grid[i-1]
	if i < len(t.grid) {
		cell = min(cell, t.grid[i]-t.grid[i-1])
	}
	// The pilot's own error is no reason for cells coarser than this: they widen outwards anyway.
	const coarsest = 0.005
	finest := cell / 8
	if spread := min((e.Value-e.Low-e.StepError)/4, coarsest*e.Value); spread > finest && !exact {
		finest = spread
	}
	return newGrid(e.Value, min(max(finest/e.Value, 1e-9), 0.4), t.slot)
}
