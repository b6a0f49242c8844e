package rare

import (
	"cmp"
	"container/heap"
	"math"
	"slices"
)

// margin is how far, as a logarithm, the overflow over a range of windows must
// lie below the whole for the range to be left out.
const margin = 16

// span is a range of windows (from, to], with the tilt for the window "to".
type span struct {
	from, to        float64
	theta, exponent float64
	// possible tells whether the window "to" can overflow.
	possible bool
	// floor is the least exponent to be expected of any window in the range.
	floor float64
	// breadth is at most 1 if one tilt serves the whole range.
	breadth float64
}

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

// search finds the windows over which the queue overflows, by branch and bound
// over all lengths, so that no time scale is missed.
type search struct {
	*queue
	// unregulated is the queue's traffic that is not periodic; sigma and rho limit the rest.
	unregulated queue
	sigma, rho  float64
	// longest is a period of all the traffic, if there is one: no longer window matters.
	longest float64
	// instant is a window so short that few bursts start or end within it.
	instant float64
	// coarseness is how far apart neighbouring tilts may be, in relative entropy.
	coarseness float64

	open   spanHeap
	chosen []span
	splits int
	// least is the smallest exponent of any window so far.
	least float64
}

func newSearch(q *queue, coarseness float64) *search {
	s := &search{queue: q, rho: q.steady, instant: math.Inf(1), coarseness: coarseness, least: math.Inf(1)}
	for _, c := range q.classes {
		n := float64(c.count)
		if c.periodic() {
			s.sigma, s.rho = s.sigma+n*c.bucket.Sigma, s.rho+n*c.bucket.Rho
		} else {
			s.unregulated.classes = append(s.unregulated.classes, c)
			s.unregulated.meanRate += n * c.bucket.Rho
		}
		s.instant = min(s.instant, 0.01*c.bucket.BurstVolume()/q.capacity)
		s.longest = max(s.longest, c.period)
	}
	for _, c := range q.classes {
		if c.periodic() && math.Abs(math.Remainder(s.longest, c.period)) > s.longest*rounding {
			s.longest = math.Inf(1)
		}
	}
	s.add(span{}, 0, s.instant)
	s.addTail(s.instant)
	return s
}

// refine halves ranges until each is served by one tilt or is negligible beside
// a probability of exp(−rarity). It reports false if that takes too many.
func (s *search) refine(rarity float64) bool {
	maxSplits := min(10_000, 1_000_000/len(s.classes))
	for len(s.open) > 0 && s.open[0].floor < min(max(s.least, rarity), maxRarity)+margin {
		r := heap.Pop(&s.open).(span)
		switch {
		case math.IsInf(r.to, 1):
			s.add(r, r.from, min(2*r.from, s.longest))
			s.addTail(2 * r.from)
		case r.breadth <= 1:
			s.chosen = append(s.chosen, r)
		case r.to-r.from > rounding*max(r.to, s.instant)/16:
			if s.splits++; s.splits > maxSplits {
				return false
			}
			middle := (r.from + r.to) / 2
			s.add(r, r.from, middle)
			s.add(r, middle, r.to)
		}
	}
	slices.SortFunc(s.chosen, func(a, b span) int { return cmp.Compare(a.to, b.to) })
	return true
}

// addTail opens all the windows beyond t. Its floor takes the periodic sources
// at their envelope and the level no higher than their bursts, since then the
// exponent only grows with the window.
func (s *search) addTail(t float64) {
	volume := (s.capacity-s.rho)*t + min(s.level-s.sigma, 0)
	if _, floor := s.unregulated.chernoff(t, volume, 0); t < s.longest && !math.IsInf(floor, 1) {
		heap.Push(&s.open, span{from: t, to: math.Inf(1), floor: floor})
	}
}

// add opens the range (from, to] of parent, unless no window in it can overflow.
func (s *search) add(parent span, from, to float64) {
	// No window in the range overflows unless the longest brings what the shortest needs.
	if !s.canExceed(to, s.needed(from)) {
		return
	}
	r := span{from: from, to: to, possible: s.canExceed(to, s.needed(to)), breadth: math.Inf(1)}
	switch {
	case !r.possible:
		r.theta, r.exponent = s.chernoff(to, s.needed(from), parent.theta)
		r.floor = r.exponent
		if from > 0 && s.canExceed(from, s.needed(from)) {
			r.breadth = max(s.slip(r)/s.coarseness, 4*s.capacity*(to-from)/(s.needed(to)-s.meanRate*to))
		}
	case to == parent.to:
		r.theta, r.exponent = parent.theta, parent.exponent
		s.measure(&r)
	default:
		r.theta, r.exponent = s.chernoff(to, s.needed(to), parent.theta)
		s.least = min(s.least, r.exponent)
		s.measure(&r)
	}
	r.floor = max(r.floor, parent.floor)
	heap.Push(&s.open, r)
}

// measure sets the floor and breadth of a range whose longest window can overflow.
func (s *search) measure(r *span) {
	width := r.to - r.from
	r.floor = r.exponent - r.theta*s.capacity*width
	if r.from == 0 {
		r.breadth = 1
		return
	}
	entropy := s.entropy(r.theta, width)
	r.breadth = max(min(entropy, s.slip(*r))/s.coarseness, 4*width/r.to)
	if 4*width <= r.to {
		// At a high load the floor above is far too low. Distances between tilts
		// add up like the square roots of their entropies; twice leaves room.
		reach := math.Sqrt(max(r.exponent-r.theta*(s.capacity-s.meanRate)*width, 0)) - math.Sqrt(2*entropy)
		r.floor = max(r.floor, max(reach, 0)*reach)
	}
}

// slip limits, as a logarithm, what is lost by tilting the longest window of a
// range for an overflow over its shortest. It serves where the entropy is far
// too high: when the tilt already has nearly every source sending.
func (s *search) slip(r span) float64 {
	return max(r.theta*s.capacity*(r.to-r.from), s.logMGF(r.theta, r.to)-s.logMGF(r.theta, r.from))
}

// entropy is the relative entropy θΛ′ − Λ of the tilt θ over a window of the
// given width: how much two tilts whose windows differ by that width differ.
// It overlooks that a source which is nearly always on may fall silent, so it is
// taken no lower than what one silence costs.
func (s *search) entropy(theta, width float64) float64 {
	const step = 1e-3
	sum, silence := 0.0, 0.0
	for _, c := range s.classes {
		silence = max(silence, theta*min(c.bucket.Rho*width, c.bucket.Sigma))
		// Over whole periods nothing varies, but over their parts it does.
		t := min(width, c.period/2)
		at, below := c.logMGF(theta, t), c.logMGF(theta*(1-step), t)
		sum += float64(c.count) * max((at-below)/step-at, 0)
	}
	return max(sum, silence)
}
