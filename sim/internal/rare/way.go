package rare

import (
	"cmp"
	"math"
	"slices"

	"github.com/fluidsim/fluidsim/sim/internal/threshold"
)

// A way is one kind of overflow: the pasts in which some groups of classes have numbers
// of bursts in the window within given ranges. The empty way is all pasts.
//
// One tilt θ treats a number of bursts as if it could be a fraction. It can thus "overflow"
// with a seventh of a large burst, which is far too cheap, and then draws neither a whole
// large burst nor enough small ones. Splitting a way between two whole numbers, as integer
// programming does, removes that. Every past stays in exactly one way, each way has a
// tilt of its own, and so none goes unsampled.
type way []group

// group is classes whose bursts are alike, and the range of their joint number.
type group struct {
	classes     []int
	least, most float64
}

func (w way) groupOf(class int) int {
	return slices.IndexFunc(w, func(g group) bool { return slices.Contains(g.classes, class) })
}

// ungrouped lists the classes that the way leaves free.
func (w way) ungrouped(q *queue) (free []int) {
	for i := range q.classes {
		if w.groupOf(i) < 0 {
			free = append(free, i)
		}
	}
	return free
}

// parts are the way's groups, and each free class as a group of its own.
func (w way) parts(q *queue) []group {
	parts, free := slices.Clone(w), w.ungrouped(q)
	for i := range free {
		parts = append(parts, group{free[i : i+1], 0, math.Inf(1)})
	}
	return parts
}

// split parts the way into at most n bursts of a group, and more than n.
func (w way) split(g group, n float64) (fewer, more way) {
	others := slices.DeleteFunc(slices.Clone(w), func(other group) bool { return other.classes[0] == g.classes[0] })
	return append(slices.Clone(others), group{g.classes, g.least, n}), append(others, group{g.classes, n + 1, g.most})
}

// canExceed reports whether a window t can bring more than volume in this way.
func (w way) canExceed(q *queue, t, volume float64) bool {
	most := q.steady * t
	for _, g := range w.parts(q) {
		most += g.mostVolume(q, t)
	}
	return most > volume*(1+rounding)
}

// mayOverflow is false only if no window in the range (from, to] can overflow in this way. If one
// can, the longest can bring what that one needs, and the lasting peaks for the rest of the time.
func (w way) mayOverflow(q *queue, from, to float64) bool {
	lasting := q.steady
	for _, g := range w.parts(q) {
		lasting += g.lastingPeak(q, from, to)
	}
	return w.canExceed(q, to, q.needed(from)+min(lasting, q.capacity)*(to-from))
}

// lastingPeak is the group's highest rate if it can keep that up all through the window "to", or else 0.
// Only then is its largest volume in proportion to the window.
func (g group) lastingPeak(q *queue, from, to float64) float64 {
	if rate := g.mostVolume(q, to) / to; g.mostVolume(q, from) < rate*from*(1+rounding) {
		return rate
	}
	return 0
}

func (g group) mostVolume(q *queue, t float64) float64 {
	var unlimited, apart, largest float64
	for _, i := range g.classes {
		c := &q.classes[i]
		b, n := c.bursts(0, t), float64(c.count)
		unlimited, apart, largest = unlimited+n*c.most(t), apart+n*b.apart, max(largest, b.largest)
	}
	switch g.most {
	case 0:
		return apart
	case math.Inf(1):
		return unlimited
	}
	return min(unlimited, apart+g.most*largest)
}

// lumps lists the groups, largest bursts first, of which one burst more or less matters too
// much for the tilt θ: it changes a weight by more than exp(limit), or it is rare and
// brings all that the usual traffic lacks of the volume.
func (w way) lumps(q *queue, theta, t, volume, limit float64) (groups []group) {
	rare := func(c *class) bool { return c.frequency()*(t+c.bucket.BurstTime()) < threshold.SeldomBursts }
	lacking, sizes := volume-q.steady*t, make([]float64, len(q.classes))
	for i := range q.classes {
		c := &q.classes[i]
		if sizes[i] = c.bursts(theta, t).usual; !rare(c) {
			lacking -= c.rate() * t
		}
	}
	for _, g := range w {
		if g.least > 0 {
			lacking -= g.least * q.classes[g.classes[0]].bursts(0, t).usual
		}
		if g.least < g.most && theta*sizes[g.classes[0]] > limit {
			groups = append(groups, g)
		}
	}
	free := slices.DeleteFunc(w.ungrouped(q), func(i int) bool { return sizes[i] == 0 })
	slices.SortStableFunc(free, func(a, b int) int { return cmp.Compare(sizes[b], sizes[a]) })
	for len(free) > 0 {
		size, scale, members := sizes[free[0]], theta, 1
		if lacking > 0 && rare(&q.classes[free[0]]) {
			scale = max(theta, limit/lacking)
		}
		if size*scale > limit {
			for members < len(free) && (size-sizes[free[members]])*scale < threshold.AlikeBursts {
				members++
			}
			groups = append(groups, group{free[:members], 0, math.Inf(1)})
		}
		free = free[members:]
	}
	slices.SortStableFunc(groups, func(a, b group) int { return cmp.Compare(sizes[b.classes[0]], sizes[a.classes[0]]) })
	return groups
}
