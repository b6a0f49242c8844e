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
}

// Sum is the traffic of all the processes together, whatever their dependence.
// The excess is shared so that the slowest terms of each decay alike. [Theorem 2]
func Sum(processes ...Process) Process {
	var sum Process
	reach := 0.0
	for _, p := range processes {
		sum.Rate, sum.Offset, reach = sum.Rate+p.Rate, sum.Offset+p.Offset, reach+p.Bound.reach()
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
	return Process{n * p.Rate, n * p.Offset, merge(terms)}
}

// Through is the output of a work-conserving node that serves capacity in a slot
// and has p as its whole input. The node's backlog, too, exceeds Offset + x with
// probability at most the output's Bound.At(x). There is no such bound unless
// capacity is above p.Rate. [Theorem 3]
func (p Process) Through(capacity float64) (output Process, ok bool) {
	if !(capacity > p.Rate) {
		return Process{}, false
	}
	terms := make([]term, 0, 2*len(p.Bound.terms))
	for _, t := range p.Bound.terms {
		integral := t.integral()
		integral.logFactor -= math.Log(capacity - p.Rate)
		terms = append(terms, t, integral)
	}
	return Process{p.Rate, p.Offset, merge(terms)}, true
}
