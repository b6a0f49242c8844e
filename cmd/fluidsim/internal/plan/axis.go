package plan

import (
	"math"
	"slices"

	"github.com/fluidsim/fluidsim/internal/input/units"
)

// axis is the values that a search may try: all in a range or, if a count
// depends on the parameter, those that make every count whole.
type axis struct {
	low, high float64
	// counts gives each flow's count, unrounded.
	counts func(x float64) []float64
	// leader is the flow whose count varies, but least, or −1. The values to try
	// are among those that make it whole.
	leader int
}

// newAxis returns nil if no value from low to high makes every count whole.
func newAxis(low, high float64, counts func(float64) []float64) *axis {
	a := &axis{low: low, high: high, counts: counts, leader: -1}
	first, last, least := counts(low), counts(high), math.Inf(1)
	for i := range min(len(first), len(last)) {
		if span := math.Abs(last[i] - first[i]); span > 1e-9 && span < least {
			a.leader, least = i, span
		}
	}
	if !a.discrete() {
		return a
	}
	inside := func(x float64) bool { return low <= x && x <= high }
	lowest, found := a.nearest(low, inside)
	if !found {
		return nil
	}
	a.high, _ = a.nearest(high, inside)
	a.low = lowest
	return a
}

func (a *axis) discrete() bool { return a.leader >= 0 }

// grid spreads at most so many values over the axis, in ascending order.
func (a *axis) grid(points int) []float64 {
	values := []float64{a.low, a.high}
	for i := 1; i < points-1; i++ {
		if x, found := a.between(a.low, a.high, float64(i)/float64(points-1)); found {
			values = append(values, x)
		}
	}
	slices.Sort(values)
	return slices.Compact(values)
}

// between finds a value strictly between two, about a fraction of the way:
// by ratio where they lie far apart, else by difference.
func (a *axis) between(from, to, fraction float64) (float64, bool) {
	x := from + fraction*(to-from)
	if ratio := to / from; min(from, to) > 0 && (ratio > 4 || ratio < 0.25) {
		x = from * math.Pow(ratio, fraction)
	}
	return a.toward(from, to, math.Abs(x-from))
}

// toward finds a value strictly between two, about a distance from the first.
func (a *axis) toward(from, to, distance float64) (float64, bool) {
	x := from + math.Copysign(distance, to-from)
	inside := func(x float64) bool { return min(from, to) < x && x < max(from, to) }
	if !a.discrete() || !inside(x) {
		return x, inside(x)
	}
	return a.nearest(x, inside)
}

// step is the distance from one value to the next on the way to another.
func (a *axis) step(from, to float64) float64 {
	if !a.discrete() {
		return 0
	}
	if next, found := a.toward(from, to, math.Abs(to-from)*1e-9); found {
		to = next
	}
	return math.Abs(to - from)
}

// nearest finds, inside a range that holds x or ends at it, the nearest value
// that makes every count whole.
func (a *axis) nearest(x float64, inside func(float64) bool) (float64, bool) {
	const farthest = 10_000
	count := a.counts(x)[a.leader]
	below, above := math.Floor(count), math.Floor(count)+1
	for range farthest {
		next, step := &below, -1.0
		if above-count < count-below {
			next, step = &above, 1
		}
		if math.IsInf(*next, 0) {
			break
		}
		value, exists := a.valueFor(*next)
		switch {
		case exists && inside(value) && a.whole(value):
			return value, true
		case math.Abs(*next-count) >= 1 && (!exists || !inside(value)):
			*next = math.Inf(int(step)) // nothing is left on this side
		default:
			*next += step
		}
	}
	return 0, false
}

// valueFor solves for the value that gives the leader a count.
func (a *axis) valueFor(count float64) (float64, bool) {
	const digits, halvings = 10, 200
	excess := func(x float64) float64 { return a.counts(x)[a.leader] - count }
	solves := func(excess float64) bool { return math.Abs(excess) <= 1e-13*count }
	from, to := a.low, a.high
	atFrom, atTo := excess(from), excess(to)
	switch {
	case solves(atFrom):
		return from, true
	case solves(atTo):
		return to, true
	case atFrom*atTo > 0:
		return 0, false
	}
	// Counts are nearly always linear in the parameter, and then the first try is right.
	x := from + (to-from)*atFrom/(atFrom-atTo)
	for range halvings {
		if short := units.Round(x, digits); solves(excess(short)) {
			return short, true
		}
		at := excess(x)
		if solves(at) {
			return x, true
		}
		if at*atFrom > 0 {
			from = x
		} else {
			to = x
		}
		x = (from + to) / 2
	}
	return 0, false
}

func (a *axis) whole(x float64) bool {
	return !slices.ContainsFunc(a.counts(x), func(count float64) bool {
		return math.Abs(count-math.Round(count)) > 1e-12*math.Abs(count)
	})
}

// roundOutwards keeps four digits, and rounds up or down unless x is as good as round already.
func roundOutwards(x float64, up bool) float64 {
	const digits = 4
	rounded := units.Round(x, digits)
	if math.Abs(rounded-x) <= 2*theoryTolerance*math.Abs(x) || rounded > x == up {
		return rounded
	}
	step := math.Pow(10, math.Floor(math.Log10(math.Abs(x)))+1-digits)
	return units.Round(rounded+math.Copysign(step, x-rounded), digits)
}
