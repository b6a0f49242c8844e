package estimate

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/fluidsim/fluidsim/sim/internal/tally"
	"github.com/fluidsim/fluidsim/sim/internal/threshold"
)

// Sampled is a probability from importance sampling, whose weights are in units of Scale.
// Where a few weights make up the whole sum, heavier ones may be missing, and the interval claims nothing.
type Sampled struct{ Scale float64 }

// Estimate implements Estimator.
func (s Sampled) Estimate(tallies []tally.Ratio) Estimate {
	t := &tallies[0]
	value, low, high := t.PositiveInterval()
	if effective := t.EffectiveHits(); effective < threshold.PoorSampleSize || !(value > 0) {
		note := fmt.Sprintf("not to be trusted: the weights are so uneven that %d samples count as %.0f", t.N, effective)
		return Estimate{Value: max(value, 0) * s.Scale, High: 1, Note: note}
	}
	// Weights that are nearly all alike show no spread, yet three samples in so many may be of another kind.
	const alike, missed = 0.8, 3
	if n := float64(t.N); t.EffectiveHits() > alike*n {
		low, high = min(low, value*(1-missed/n)), max(high, value*(1+missed*threshold.HeaviestWeight/n))
	}
	// Weights can add up to more than 1. Cutting the interval off there must not take its width away.
	low -= max(value-1/s.Scale, 0)
	return Estimate{Value: value * s.Scale, Low: max(low, 0) * s.Scale, High: high * s.Scale}
}

// SampledQuantile is the wait beyond which a Share of the fluid lies, from the sampled
// tails at some ascending Waits around it. No wait exceeds the Ceiling.
type SampledQuantile struct {
	Scale, Share, Ceiling float64
	Waits                 []float64
}

// Estimate implements Estimator. StepError is what interpolation may have cost.
func (q SampledQuantile) Estimate(tallies []tally.Ratio) (e Estimate) {
	var values, lows, highs []float64
	for i, wait := range q.Waits {
		tail := Sampled{q.Scale}.Estimate(tallies[i:])
		if math.IsNaN(tail.Value) {
			return tail
		}
		if wait >= q.Ceiling {
			tail = Estimate{}
		}
		values, lows, highs = append(values, tail.Value), append(lows, tail.Low), append(highs, tail.High)
		e.Note = cmp.Or(e.Note, tail.Note)
	}
	value, doubt := q.invert(values)
	if e.Value = min(max(value, q.Waits[0]), q.Waits[len(q.Waits)-1]); e.Note != "" {
		e.High = q.Ceiling
		return e
	}
	low, _ := q.invert(lows)
	high, _ := q.invert(highs)
	low, high = min(low, e.Value), max(high, e.Value)
	e.Low, e.High, e.StepError = max(min(low, e.Value-doubt), 0), min(max(high, e.Value+doubt), q.Ceiling), doubt
	if e.lasting = max(low-e.Low, 0) + max(e.High-high, 0); e.lasting > max(high-low, 2*threshold.UsualPrecision*e.Value) {
		e.Note = "the interval allows for the bend of the tail between the delays that were sampled"
	}
	return e
}

// invert finds where the tails fall to the share. Outside the waits it gives 0 or the ceiling.
// The logarithm of a tail that bends one way lies between the line of its own cell and that of
// a neighbouring one, whose distance is the doubt. The wait is on the parabola of the two cells.
func (q SampledQuantile) invert(tails []float64) (wait, doubt float64) {
	i := slices.IndexFunc(tails, func(tail float64) bool { return tail <= q.Share })
	switch i {
	case 0:
		return 0, 0
	case -1:
		return q.Ceiling, 0
	}
	from, to := q.Waits[i-1], q.Waits[i]
	if tails[i] == 0 {
		return to, to - from
	}
	line := func(cell int) float64 {
		a, b := cell-1, cell
		return min(max(q.Waits[a]+(q.Waits[b]-q.Waits[a])*math.Log(tails[a]/q.Share)/math.Log(tails[a]/tails[b]), from), to)
	}
	wait, doubt = line(i), max(line(i)-from, to-line(i))
	for _, next := range []struct{ cell, outer, opposite int }{{i - 1, i - 2, i}, {i + 1, i + 1, i - 1}} {
		if next.cell == 0 || next.cell == len(tails) || !(tails[next.cell] > 0 && tails[next.cell] < tails[next.cell-1]) {
			continue
		}
		if gap := line(next.cell) - line(i); math.Abs(gap) < doubt {
			wait, doubt = line(i)+gap*math.Log(q.Share/tails[next.opposite])/math.Log(tails[next.outer]/tails[next.opposite]), math.Abs(gap)
		}
	}
	return wait, doubt
}
