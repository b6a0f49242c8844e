// Package sbb is the calculus of Starobinski and Sidi, "Stochastically bounded
// burstiness for communication networks", for slotted time.
//
// A [Process] describes traffic by a rate and a bounding [Function]. [Characterize]
// derives the function for a source, [Sum] joins processes whatever their
// dependence, and [Process.Through] takes one through a work-conserving node.
package sbb

import "math"

// Process is traffic whose volume in any n slots exceeds Rate·n + Offset + x with
// probability at most Bound.At(x), for x ≥ 0.
//
// The paper has no Offset. It lets a leaky bucket be a Process, with Offset σ and
// the zero Function.
type Process struct {
	// Rate is a volume per slot.
	Rate, Offset float64
	Bound        Function
	// OfBacklog says that Bound also holds for the largest excess of all the
	// intervals that end in one slot: the backlog of a node that serves Rate. That
	// is so for a leaky bucket, and for what Characterize gives.
	OfBacklog bool
}

// Sum is the traffic of all the processes together, whatever their dependence.
// The excess is shared so that the slowest terms of each decay alike. [Theorem 2]
func Sum(processes ...Process) Process {
	sum, reach := Process{OfBacklog: true}, 0.0
	for _, p := range processes {
		sum.Rate, sum.Offset, reach = sum.Rate+p.Rate, sum.Offset+p.Offset, reach+p.Bound.reach()
		sum.OfBacklog = sum.OfBacklog && p.OfBacklog
	}
	var terms []term
	for _, p := range processes {
		share := p.Bound.reach() / reach
		for _, t := range p.Bound.terms {
			terms = append(terms, t.scaled(share))
		}
	}
	sum.Bound = merge(terms)
	return sum
}

// Times is the Sum of count processes like p.
func (p Process) Times(count int) Process {
	n := float64(count)
	var terms []term
	for _, t := range p.Bound.terms {
		t.logFactor += math.Log(n)
		terms = append(terms, t.scaled(1/n))
	}
	return Process{n * p.Rate, n * p.Offset, merge(terms), p.OfBacklog}
}

// Through is the output of a work-conserving node that serves capacity in a slot
// and has p as its whole input. The node's backlog, too, exceeds Offset + x with
// probability at most the output's Bound.At(x). There is no such bound unless
// capacity is above p.Rate. [Theorem 3]
//
// The theorem's integral is a union over intervals. A bound OfBacklog needs none,
// and passes unchanged, even at a capacity of exactly p.Rate.
func (p Process) Through(capacity float64) (output Process, ok bool) {
	const rounding = 1e-12
	if p.OfBacklog && p.Rate <= capacity*(1+rounding) {
		return p, true
	}
	if !(p.Rate < capacity*(1-rounding)) {
		return Process{}, false
	}
	terms := make([]term, 0, 2*len(p.Bound.terms))
	for _, t := range p.Bound.terms {
		integral := t.integral()
		integral.logFactor -= math.Log(capacity - p.Rate)
		terms = append(terms, t, integral)
	}
	return Process{Rate: p.Rate, Offset: p.Offset, Bound: merge(terms)}, true
}
