package rare

import (
	"container/heap"
	"math"
	"slices"

	"github.com/fluidsim/fluidsim/sim/internal/threshold"
)

// spanHeap has the likeliest range on top.
type spanHeap []span

func (h spanHeap) Len() int           { return len(h) }
func (h spanHeap) Less(i, j int) bool { return h[i].floor < h[j].floor }
func (h spanHeap) Swap(i, j int)      { h[i], h[j] = h[j], h[i] }
func (h *spanHeap) Push(s any)        { *h = append(*h, s.(span)) }
func (h *spanHeap) Pop() any {
	last := (*h)[len(*h)-1]
	*h = (*h)[:len(*h)-1]
	return last
}

// search finds the ways and the windows in which the queue overflows, by branch and bound
// over all lengths and all numbers of bursts, so that no cause and no time scale is missed.
type search struct {
	// coarseness is how far apart neighbouring tilts may be, in relative entropy.
	coarseness float64
	// rarest is −log of the smallest probability that is of interest.
	rarest float64

	open   spanHeap
	chosen []span
	splits int
	// spent is the rough time of the search so far, in nanoseconds.
	spent float64
	// least is the smallest exponent of any chosen span.
	least float64
}

func newSearch(q *queue, senders []sender, coarseness, rarest float64) *search {
	s := &search{coarseness: coarseness, rarest: rarest, least: math.Inf(1)}
	for _, from := range senders {
		v := newView(q, from, &s.spent)
		s.add(span{view: v}, 0, v.instant)
		s.addTail(v, v.instant)
	}
	return s
}

// refine splits spans until each is served by one tilt or is negligible beside
// a probability of exp(−rarity). It reports false if that takes too long.
func (s *search) refine(rarity float64) bool {
	for len(s.open) > 0 && s.open[0].floor < min(max(s.least, rarity), s.rarest)+threshold.WindowMargin {
		if s.splits++; s.splits > threshold.MostSplits || s.spent > threshold.MostSearchNanoseconds {
			return false
		}
		switch r := heap.Pop(&s.open).(span); {
		case math.IsInf(r.to, 1):
			s.add(r, r.from, min(2*r.from, r.longest))
			s.addTail(r.view, 2*r.from)
		case s.splitWay(r):
		case r.breadth <= 1:
			s.chosen, s.least = append(s.chosen, r), min(s.least, r.rarity+r.exponent)
		case r.to-r.from > rounding*max(r.to, r.instant)/16:
			middle := (r.from + r.to) / 2
			s.add(r, r.from, middle)
			s.add(r, middle, r.to)
		}
	}
	return true
}

// splitWay opens two ways in place of a span's, if its tilt leans on a fraction of a burst.
// Whether a group sends at all is always settled. Larger numbers are split only at the
// last, and where the bounds show that the fraction mattered.
func (s *search) splitWay(r span) bool {
	tightens := func(w way) bool {
		return !w.canExceed(r.queue, r.to, r.volume()) || r.best(w, r.to, r.volume(), r.theta).exponent > r.exponent+threshold.SplitGain
	}
	for _, g := range r.way.lumps(r.queue, r.theta, r.to, r.volume(), threshold.LumpyBurst*s.coarseness) {
		by := r.tilts[g.classes[0]]
		if by.eta < 0 { // the group is held to its most already
			continue
		}
		_, bursts := r.meanBursts(g, by, r.to)
		// The mean is rough: one just below a whole number may stand for one just above it.
		for _, n := range slices.Compact([]float64{math.Floor(bursts), math.Round(bursts)}) {
			if n = min(max(n, g.least), g.most-1); n > 0 && r.breadth > 1 {
				break
			}
			if fewer, more := r.way.split(g, n); n == 0 || tightens(more) && tightens(fewer) {
				for _, w := range []way{fewer, more} {
					s.add(span{view: r.view, way: w, bound: r.bound, floor: r.floor}, r.from, r.to)
				}
				return true
			}
		}
	}
	return false
}

// addTail opens all the windows beyond t. Its floor takes the level no higher than a
// cover's sigma, since only then does the exponent grow with the window.
func (s *search) addTail(v *view, t float64) {
	floor := 0.0
	for _, c := range v.covers {
		volume := (v.capacity-c.rho)*t + min(v.level-c.sigma, 0)
		if t >= v.longest || !way(nil).canExceed(c.queue, t, volume) {
			return
		}
		floor = max(floor, c.best(nil, t, volume, 0).exponent)
	}
	heap.Push(&s.open, span{view: v, from: t, to: math.Inf(1), floor: v.rarity + floor})
}

// add opens the range (from, to] of parent, unless no window in it can overflow.
func (s *search) add(parent span, from, to float64) {
	r := span{view: parent.view, way: parent.way, from: from, to: to, bound: parent.bound, breadth: math.Inf(1)}
	if !r.way.mayOverflow(r.queue, from, to) {
		return
	}
	if r.possible = r.way.canExceed(r.queue, to, r.needed(to)); !r.possible || to != parent.to {
		r.bound = r.best(r.way, to, r.volume(), parent.theta)
	}
	switch r.floor = r.exponent; {
	case math.IsInf(r.exponent, 1):
		return
	case r.possible:
		s.measure(&r)
	case from > 0 && r.way.canExceed(r.queue, from, r.needed(from)):
		r.breadth = max(r.gauge().slip/s.coarseness, r.capacity*(to-from)/(r.needed(to)-r.meanRate*to)/threshold.WidestRange)
	}
	// Where the arithmetic fails, the range must stay open.
	if r.floor += r.rarity; !(r.floor > parent.floor) {
		r.floor = parent.floor
	}
	heap.Push(&s.open, r)
}

// measure sets the floor and breadth of a range whose longest window can overflow.
func (s *search) measure(r *span) {
	width := r.to - r.from
	if r.from == 0 {
		slip := r.theta * r.capacity * width
		r.floor, r.breadth = r.exponent-slip, min(max(slip/s.coarseness, 1), width/(threshold.FinestInstant*r.instant))
		return
	}
	spread := r.gauge()
	r.floor = r.exponent - spread.drop
	r.breadth = max(min(spread.entropy, spread.slip)/s.coarseness, width/r.to/threshold.WidestRange)
	if width <= threshold.WidestRange*r.to {
		// At a high load the floor above is far too low. Distances between tilts
		// add up like the square roots of their entropies; twice leaves room.
		spare := r.capacity - r.steady
		for _, i := range r.way.ungrouped(r.queue) {
			spare -= r.classes[i].rate()
		}
		reach := math.Sqrt(max(r.exponent-r.theta*spare*width, 0)) - math.Sqrt(2*spread.entropy)
		r.floor = max(r.floor, max(reach, 0)*reach)
	}
}
