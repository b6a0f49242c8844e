package estimate

import (
	"math"
	"slices"

	"github.com/fluidsim/fluidsim/sim/internal/probe"
	"github.com/fluidsim/fluidsim/sim/internal/tally"
)

// Quantile inverts the share of fluid that waits longer than each level of a row's
// grid. Its interval comes from that of the shares, after Woodruff.
type Quantile struct {
	*probe.Row
	Slot          float64
	Deterministic bool
	Unseen        Unseen
}

// Estimate implements Estimator. StepError is what interpolation may have cost.
func (q Quantile) Estimate(tallies []tally.Ratio) Estimate {
	last := len(tallies) - 1
	values := make([]float64, last)
	for i := range values {
		values[i], _ = tallies[i].Estimate()
	}
	return q.Invert(values, tallies[last].Max, func(i int) (low, high float64) {
		value, low, high := tallies[i].PositiveInterval()
		return q.Unseen.lower(value, low, &tallies[i]), q.Unseen.Raise(value, high, &tallies[i], i)
	})
}

// Invert finds the quantile from the share beyond each level, and the longest wait seen. It
// asks for the intervals of the few shares that are near the quantile.
func (q Quantile) Invert(shares []float64, longest float64, interval func(level int) (low, high float64)) (e Estimate) {
	if len(shares) == 0 || math.IsNaN(shares[0]) {
		return Estimate{Value: math.NaN()}
	}
	t := tail{q.Grid, longest, (1 - q.Level) * (1 + 1e-12), q.Slot}
	e.Value, e.StepError = t.invert(shares)
	e.Low, e.High = max(0, e.Value-e.StepError), max(e.Value, min(e.Value+e.StepError, longest))
	if q.Deterministic {
		return e
	}
	lows, highs, at := slices.Clone(shares), slices.Clone(shares), t.crossing(shares)
	for i := min(at, len(shares)-1); i >= 0; i-- {
		if lows[i], highs[i] = interval(i); math.IsNaN(lows[i]) {
			return Estimate{Value: e.Value, Low: math.NaN(), High: math.NaN(), StepError: e.StepError}
		}
		if lows[i] > t.target {
			break
		}
	}
	for i := at + 1; i < len(shares) && highs[i-1] > t.target; i++ {
		_, highs[i] = interval(i)
	}
	low, _ := t.invert(lows)
	if q.Unseen.chances != nil { // waits need not end where the run saw them end
		t.longest = max(longest, min(q.Ceiling, max(2*longest, q.Unseen.longest())))
	}
	high, _ := t.invert(highs)
	if i := t.crossing(highs); i == len(highs) && q.Unseen.chances != nil {
		high = t.longest
	}
	if high > 1.01*longest+q.Slot {
		e.Note, e.Unseen = "too little fluid was seen beyond it; the upper end allows for what was not seen", high-max(e.High, longest)
	}
	// A cell of the grid too wide to interpolate in is doubt that replications do not remove.
	e.Low, e.High = min(low, e.Low), max(high, e.High)
	return e
}

// tail is the levels at which a Quantile has its shares.
type tail struct {
	grid    []float64 // from 0 up
	longest float64   // where waits end
	target  float64   // the share beyond the quantile
	slot    float64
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
