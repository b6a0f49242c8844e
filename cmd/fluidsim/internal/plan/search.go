package plan

import (
	"math"
	"slices"
)

// A gauge takes a method's reading at x. Unless the verdict is beyond doubt
// sooner, the reading has the given relative precision.
type gauge func(x, precision float64) (reading, error)

const (
	// roughest is the precision of a first look.
	roughest = 0.75
	// exactShare is the part of the tolerance that readings without noise are taken to.
	exactShare = 0.01
)

// probe is a reading and where it was taken.
type probe struct {
	x float64
	reading
}

// search finds where one method's verdict changes.
type search struct {
	axis     *axis
	maximize bool
	gauge    gauge
	// points is the size of the first scan, and tolerance the relative precision of the answer.
	points    int
	tolerance float64

	// scanned runs from the preferred end of the axis.
	scanned []probe
	tried   []float64
	// precision is what the readings nearest to the answer were taken with.
	precision float64
	err       error
}

// read keeps the first error, after which every value fails at once.
func (s *search) read(x, precision float64) probe {
	r := failing
	if s.err == nil {
		if r, s.err = s.gauge(x, precision); s.err != nil {
			r = failing
		}
	}
	s.tried = append(s.tried, x)
	return probe{x, r}
}

// run returns neighbours of which bad fails and good meets the targets. They
// are the same if the preferred end of the axis does.
func (s *search) run() (bad, good probe, found bool) {
	grid := s.axis.grid(s.points)
	if s.maximize {
		slices.Reverse(grid)
	}
	for _, x := range grid {
		s.scanned = append(s.scanned, s.read(x, roughest))
	}
	s.precision = roughest
	first := s.firstToMeet()
	for range 12 {
		if first >= 0 || !s.zoom() {
			break
		}
		first = s.firstToMeet()
	}
	switch first {
	case -1:
		return probe{}, probe{}, false
	case 0:
		return s.scanned[0], s.scanned[0], true
	}
	bad, good = s.bisect(s.scanned[first-1], s.scanned[first])
	return bad, good, true
}

// firstToMeet takes a closer look at each scanned value that is in doubt.
func (s *search) firstToMeet() int {
	for i, p := range s.scanned {
		if !p.beyondDoubt() {
			neighbour := s.scanned[max(i-1, min(1-i, len(s.scanned)-1))]
			s.precision = s.precisionFor(p, neighbour)
			s.scanned[i] = s.read(p.x, s.precision)
		}
		if s.scanned[i].meets() {
			return i
		}
	}
	return -1
}

// zoom scans on both sides of the lowest reading, if the readings fall towards it
// from both. Targets that pull against each other may leave only a narrow range.
func (s *search) zoom() bool {
	best := 0
	for i, p := range s.scanned {
		if p.value < s.scanned[best].value {
			best = i
		}
	}
	if best == 0 || best == len(s.scanned)-1 {
		return false
	}
	before := len(s.scanned)
	for _, i := range []int{best, best - 1} {
		a, b := s.scanned[i], s.scanned[i+1]
		if x, found := s.axis.between(a.x, b.x, 0.5); found && math.Abs(a.x-b.x) > s.reach(x) {
			s.scanned = slices.Insert(s.scanned, i+1, s.read(x, roughest))
		}
	}
	return len(s.scanned) > before
}

// reach is the tolerance at x as a distance, which stays positive at zero.
func (s *search) reach(x float64) float64 {
	return s.tolerance * max(math.Abs(x), 1e-9*(s.axis.high-s.axis.low))
}

// precisionFor is the precision of the metric that gives the answer its
// tolerance, going by the slope between two readings. A tail is so steep that a
// rough reading pins the answer down.
func (s *search) precisionFor(a, b probe) float64 {
	coarsest, reach := 0.1, s.reach(a.x)
	// Where values are far apart a near miss costs a whole step, and is worth a closer look.
	if s.axis.step(a.x, b.x) > reach {
		return s.tolerance
	}
	if !s.dense(a.x, b.x) {
		coarsest = max(s.tolerance, 0.03)
	}
	slope := math.Abs(math.Log(a.value/b.value) / (a.x - b.x))
	if math.IsNaN(slope) {
		return coarsest
	}
	return min(max(0.8*slope*reach, s.tolerance/5), coarsest)
}

// dense reports that the values next to x lie so close that the answer can be interpolated.
func (s *search) dense(x, toward float64) bool { return s.axis.step(x, toward) <= s.reach(x)/10 }

// exact reports that a reading has no noise to speak of.
func (s *search) exact(p probe) bool {
	return p.low == p.high || p.high-p.low <= exactShare*s.tolerance*p.value
}

// narrow reports that a bracket needs no more halving.
// Readings near the answer cost the most, so it stops as soon as interpolation will do.
func (s *search) narrow(bad, good probe) bool {
	const smoothRatio, hopelessRatio = 20, 1000
	width := math.Abs(good.x-bad.x) / s.reach(good.x)
	switch {
	case good.blind() && bad.value > hopelessRatio && !math.IsInf(bad.value, 1) && width*s.tolerance < 0.2:
		return true // halving would only find where the runs stop seeing anything
	case s.exact(bad) && s.exact(good):
		return width <= exactShare && !s.axis.discrete()
	case !s.dense(good.x, bad.x):
		return false
	case bad.value < smoothRatio*good.value:
		return width <= 4
	}
	return width <= 1
}

// bisect narrows a failing and a meeting value down to neighbours.
func (s *search) bisect(bad, good probe) (probe, probe) {
	for s.err == nil && !s.narrow(bad, good) {
		// Readings that are too close tell more about their noise than about the slope.
		if math.Abs(good.x-bad.x) > 4*s.reach(good.x) || s.precision == roughest {
			s.precision = s.precisionFor(good, bad)
		}
		x, found := s.axis.between(bad.x, good.x, 0.5)
		if !found {
			break
		}
		if p := s.read(x, s.precision); p.meets() {
			good = p
		} else {
			bad = p
		}
	}
	return bad, good
}

// outwards steps from one probe away from another, by doubling steps, until a
// reading is sure or the axis ends. It returns the last two probes.
func (s *search) outwards(from, awayFrom probe, sure func(reading) bool) (inner, outer probe) {
	inner, outer = awayFrom, from
	for step := from.x - awayFrom.x; !sure(outer.reading) && s.err == nil; step *= 2 {
		end := s.axis.high
		if step < 0 {
			end = s.axis.low
		}
		if outer.x == end {
			break
		}
		x, found := s.axis.toward(outer.x, end, math.Abs(step))
		if !found {
			x = end
		}
		// A value already tried may need no new run.
		if i := slices.IndexFunc(s.tried, func(tried float64) bool { return math.Abs(tried-x) < math.Abs(x-outer.x)/2 }); i >= 0 {
			x = s.tried[i]
		}
		inner, outer = outer, s.read(x, s.precision)
	}
	return inner, outer
}

// tighten brings a reading in doubt and a sure one together, until an end of their intervals passes
// the limit well between them. From afar, the slope would say little about the one at the answer.
func (s *search) tighten(inner, outer probe, sure func(reading) bool, end func(reading) float64) (probe, probe) {
	const mostRuns, wellBetween, beyond = 5, 0.3, 2
	for range mostRuns {
		fraction := crossing(end(inner.reading), end(outer.reading), 1)
		x, inside := s.axis.toward(inner.x, outer.x, max(beyond*fraction, 0.1)*math.Abs(outer.x-inner.x))
		if fraction >= wellBetween || !inside || !sure(outer.reading) {
			break
		}
		if p := s.read(x, s.precision); sure(p.reading) {
			outer = p
		} else {
			inner = p
		}
	}
	return inner, outer
}
