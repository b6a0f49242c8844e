// Package lp bounds the optimum of a sparse linear program from above.
//
// The solver only proposes prices for the rows. The bound follows from those by weak
// duality, so a fault of the solver or an early stop can loosen it but never break it.
package lp

import "math"

// Variable is a position in a program's list of variables.
type Variable int

// Term is one variable's part in a row.
type Term struct {
	Factor   float64
	Variable Variable
}

// row says that its terms sum to at most limit.
type row struct {
	terms []Term
	limit float64
}

// Program is a set of linear constraints.
type Program struct {
	ceilings []float64
	rows     []row
}

// Variable adds one that lies between 0 and a finite ceiling.
func (p *Program) Variable(ceiling float64) Variable {
	p.ceilings = append(p.ceilings, ceiling)
	return Variable(len(p.ceilings) - 1)
}

// Ceiling is the most that a variable can be.
func (p *Program) Ceiling(v Variable) float64 { return p.ceilings[v] }

// AtMost requires the terms, each of another variable, to sum to at most limit.
func (p *Program) AtMost(limit float64, terms ...Term) {
	p.rows = append(p.rows, row{terms, limit})
}

// Maximum is at least the largest value that the constraints allow the goal.
func (p *Program) Maximum(goal Variable) float64 {
	best := p.ceilings[goal]
	if best == 0 {
		return 0
	}
	s := newSolver(p, goal)
	for range mostSteps {
		more := s.step()
		if bound := p.boundFrom(s.prices(), goal); bound < best { // never true of NaN
			best = bound
		}
		if !more {
			break
		}
	}
	return best
}

// boundFrom is weak duality. For any prices y ≥ 0 of the rows Ax ≤ b, and 0 ≤ x ≤ u,
// c·x ≤ b·y + u·max(0, c − Aᵀy). Every sum is raised by the most that rounding can have lost.
func (p *Program) boundFrom(prices []float64, goal Variable) float64 {
	var total sum
	unpaid := make([]sum, len(p.ceilings))
	unpaid[goal].add(1)
	for i, r := range p.rows {
		price := max(0, prices[i])
		total.add(price * r.limit)
		for _, t := range r.terms {
			unpaid[t.Variable].add(-price * t.Factor)
		}
	}
	for v, ceiling := range p.ceilings {
		total.add(ceiling * max(0, unpaid[v].roundedUp()))
	}
	return total.roundedUp()
}

// sum adds up rounded products.
type sum struct{ value, magnitude, terms float64 }

func (s *sum) add(x float64) {
	s.value, s.magnitude, s.terms = s.value+x, s.magnitude+math.Abs(x), s.terms+1
}

// roundedUp is at least the true sum. The error of n terms is under n·2⁻⁵³ of their
// magnitude, to first order, and this allows more than twice that.
func (s sum) roundedUp() float64 { return s.value + (s.terms+2)*0x1p-52*s.magnitude }
