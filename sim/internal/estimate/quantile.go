package estimate

import (
	"math"
	"slices"

	"github.com/fluidsim/fluidsim/sim/internal/probe"
	"github.com/fluidsim/fluidsim/sim/internal/tally"
	"github.com/fluidsim/fluidsim/sim/internal/threshold"
)

// Quantile inverts the share of fluid that waits longer than each level of a row's
// grid. Its interval comes from that of the shares, after Woodruff.
type Quantile struct {
	*probe.Row
	Slot          float64
	Deterministic bool
}

// tail is the measured shares of a Quantile.
type tail struct {
	grid    []float64 // from 0 up
	tallies []tally.Ratio
	longest float64 // the longest wait seen
	target  float64 // the share beyond the quantile
	slot    float64
}

// Estimate implements Estimator. StepError is what interpolation may have cost.
func (q Quantile) Estimate(tallies []tally.Ratio) (e Estimate) {
	last := len(tallies) - 1
	t := tail{q.Grid, tallies[:last], tallies[last].Max, (1 - q.Level) * (1 + 1e-12), q.Slot}
	var values, lows, highs []float64
	for i := range t.tallies {
		value, low, high := t.tallies[i].PositiveInterval()
		values, lows, highs = append(values, value), append(lows, low), append(highs, high)
	}
	if len(values) == 0 || math.IsNaN(values[0]) {
		return Estimate{Value: math.NaN()}
	}
	e.Value, e.StepError = t.invert(values)
	if e.Low, e.High = lows[0], highs[0]; math.IsNaN(e.Low) && !q.Deterministic {
		return e
	}
	low, _ := t.invert(lows)
	high, _ := t.invert(highs)
	// A cell of the grid too wide to interpolate in is doubt that replications do not remove.
	e.Low, e.High = max(0, min(low, e.Value-e.StepError)), max(high, min(e.Value+e.StepError, t.longest))
	if !q.Deterministic && t.unresolved(highs) {
		e.High, e.Note = min(2*t.longest, q.Ceiling), "too little fluid was seen beyond it; the true value may be higher"
	}
	return e
}

// unresolved reports whether the quantile could lie beyond all that was seen,
// with no sign that waits end there.
func (t tail) unresolved(highs []float64) bool {
	i := t.crossing(highs)
	if i == 0 || i < len(highs) && t.tallies[i].Hits > 0 {
		return false
	}
	edge := t.grid[i-1] >= 0.99*t.longest-t.slot
	return !edge || t.tallies[i-1].Hits < min(threshold.FewHits, t.tallies[i-1].N)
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
