package saihu

import (
	"cmp"
	"slices"

	"github.com/fluidsim/fluidsim/internal/input/units"
)

// A flow keeps to each of its buckets, and a server offers each of its
// rate-latency curves, so any one segment of either is a safe replacement.

// undominated sorts segments by offset, and drops those whose rate is no better
// than that of one before: lower for direction −1, higher for +1.
func undominated(curve []segment, direction float64) []segment {
	sorted := slices.SortedFunc(slices.Values(curve), func(a, b segment) int {
		return cmp.Or(cmp.Compare(a.offset, b.offset), cmp.Compare(direction*b.rate, direction*a.rate))
	})
	var kept []segment
	for _, s := range sorted {
		if len(kept) == 0 || direction*s.rate > direction*kept[len(kept)-1].rate {
			kept = append(kept, s)
		}
	}
	return kept
}

// arrivalCurve is a peak rate, or zero for none, and the buckets that a source can follow.
type arrivalCurve struct {
	peak    float64
	buckets []segment
	// isExact is true if the peak and one bucket are the whole curve.
	isExact bool
}

func (c *converter) arrivalCurveOf(f *flow) arrivalCurve {
	all := undominated(f.curve, -1)
	a := arrivalCurve{buckets: slices.DeleteFunc(slices.Clone(all), func(s segment) bool { return s.rate == 0 })}
	segments := len(all)
	if len(a.buckets) == 0 {
		c.fail(f.origin, "%s: an arrival rate of 0 is not modelled, since a source repeats its burst; give it a small rate", f.subject())
		a.buckets = all
	} else if len(a.buckets) > 1 && all[0].offset == 0 {
		a.peak, a.buckets, segments = all[0].rate, a.buckets[1:], segments-1
	}
	a.isExact = segments == 1
	return a
}

// chooseBuckets gives each flow its smallest burst, or its lowest rate if a
// server on its path could not carry the former.
func (c *converter) chooseBuckets() {
	curves := make([]arrivalCurve, len(c.Flows))
	for i := range c.Flows {
		curves[i] = c.arrivalCurveOf(c.origins[i])
		c.Flows[i].Source = sourceFor(curves[i].buckets[0], curves[i].peak)
	}
	crowded, hops := make([]bool, len(c.Flows)), c.Hops()
	for i, offered := range c.offered() {
		s := c.servers[i]
		for _, hop := range hops[i] {
			crowded[hop.Flow] = crowded[hop.Flow] || offered.rate >= s.serviceRate(slices.MaxFunc(s.curve, byRate))
		}
	}
	for i, a := range curves {
		bucket := a.buckets[0]
		if crowded[i] {
			bucket = a.buckets[len(a.buckets)-1]
			c.Flows[i].Source = sourceFor(bucket, a.peak)
		}
		if f := c.origins[i]; !a.isExact {
			c.replaced(&c.flowNotes[i], f.origin, f.subject(), "an arrival curve of several segments is not modelled, so only "+
				"the bucket of %s and %s is kept, which is pessimistic", units.Exact(bucket.offset, units.Volume), units.Exact(bucket.rate, units.Rate))
		}
	}
}

func byRate(a, b segment) int { return cmp.Compare(a.rate, b.rate) }

// serviceRate is the rate of a segment, as far as the line allows.
func (s server) serviceRate(of segment) float64 {
	if s.lineRate > 0 {
		return min(of.rate, s.lineRate)
	}
	return of.rate
}

// chooseServices gives each server, of the segments that can carry its flows,
// the one that clears their bursts soonest.
func (c *converter) chooseServices() {
	for i, offered := range c.offered() {
		s, notes := c.servers[i], &c.nodeNotes[i]
		curve := undominated(s.curve, +1)
		fastest := curve[len(curve)-1]
		delay := func(of segment) float64 { return of.offset + offered.offset/s.serviceRate(of) }
		best := fastest
		for _, other := range slices.Backward(curve) {
			if s.serviceRate(other) > offered.rate && delay(other) <= delay(best) {
				best = other
			}
		}
		if best.rate == 0 {
			c.fail(s.origin, "%s: its service rate must be above 0", s.subject())
		}
		if len(curve) > 1 {
			c.replaced(notes, s.origin, s.subject(), "a service curve of several segments is not modelled, so only the one of "+
				"%s after %s is kept, which is pessimistic", units.Exact(best.rate, units.Rate), units.Exact(best.offset, units.Time))
		}
		node := &c.Nodes[i]
		node.Capacity, node.Latency, node.LineRate = s.serviceRate(best), best.offset, cmp.Or(s.lineRate, fastest.rate)
		if node.Capacity < best.rate {
			c.replaced(notes, s.origin, s.subject(), "the service rate of %s is above the capacity of the line, so it is lowered to that, "+
				"which is pessimistic", units.Exact(best.rate, units.Rate))
		}
	}
}
