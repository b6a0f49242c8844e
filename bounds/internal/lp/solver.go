package lp

import (
	"math"

	"gonum.org/v1/gonum/floats"
)

const (
	// mostSteps is about three times what the largest programs take.
	mostSteps = 100
	// closeEnough is the gap, as a share of the goal's ceiling, at which rounding takes over.
	closeEnough = 1e-11
	// stride is how far a step goes towards the boundary.
	stride = 0.99
)

// solver is Mehrotra's predictor-corrector interior-point method for max c·x with Gx + s = h
// and s ≥ 0. Variables are scaled to [0, 1], and those limits follow the program's rows in G.
type solver struct {
	rows []row
	goal Variable
	// unscale turns the price of a scaled row into that of the program's.
	unscale []float64
	normal  *cholesky

	at, move point
	// rowError is h − Gx − s, and priceError c − Gᵀy. A move aims to change each s·y by target.
	rowError, priceError, target, weights []float64
}

// point holds the variables, and for each row its slack and its price.
type point struct{ x, slack, price []float64 }

func newSolver(p *Program, goal Variable) *solver {
	s := &solver{goal: goal}
	for _, r := range p.rows {
		terms, largest := make([]Term, len(r.terms)), math.Abs(r.limit)
		for i, t := range r.terms {
			terms[i] = Term{t.Factor * p.ceilings[t.Variable], t.Variable}
			largest = max(largest, math.Abs(terms[i].Factor))
		}
		if largest == 0 {
			largest = 1
		}
		for i := range terms {
			terms[i].Factor /= largest
		}
		s.rows, s.unscale = append(s.rows, row{terms, r.limit / largest}), append(s.unscale, p.ceilings[goal]/largest)
	}
	for v := range Variable(len(p.ceilings)) {
		s.rows = append(s.rows, row{[]Term{{-1, v}}, 0}, row{[]Term{{1, v}}, 1})
	}
	n, m := len(p.ceilings), len(s.rows)
	s.normal = newCholesky(n, s.rows)
	s.at = point{make([]float64, n), make([]float64, m), make([]float64, m)}
	s.move = point{make([]float64, n), make([]float64, m), make([]float64, m)}
	s.rowError, s.priceError, s.target, s.weights = make([]float64, m), make([]float64, n), make([]float64, m), make([]float64, m)
	floats.AddConst(1, s.at.slack)
	floats.AddConst(1, s.at.price)
	return s
}

func (s *solver) prices() []float64 {
	return floats.MulTo(make([]float64, len(s.unscale)), s.unscale, s.at.price[:len(s.unscale)])
}

func (r row) at(x []float64) float64 {
	total := 0.0
	for _, t := range r.terms {
		total += t.Factor * x[t.Variable]
	}
	return total
}

func (r row) subtractFrom(x []float64, times float64) {
	for _, t := range r.terms {
		x[t.Variable] -= times * t.Factor
	}
}

// step moves towards the optimum, and reports whether another step is worthwhile.
func (s *solver) step() bool {
	at, move := s.at, s.move
	clear(s.priceError)
	s.priceError[s.goal] = 1
	for i, r := range s.rows {
		r.subtractFrom(s.priceError, at.price[i])
		s.rowError[i] = r.limit - r.at(at.x) - at.slack[i]
		s.weights[i], s.target[i] = at.price[i]/at.slack[i], -at.price[i]*at.slack[i]
	}
	s.normal.factor(s.weights)
	primal, dual := s.aim()

	gap, predicted := floats.Dot(at.slack, at.price), 0.0
	for i := range s.rows {
		predicted += (at.slack[i] + primal*move.slack[i]) * (at.price[i] + dual*move.price[i])
	}
	share := predicted / gap
	centre := share * share * share * gap / float64(len(s.rows))
	for i := range s.rows {
		s.target[i] += centre - move.slack[i]*move.price[i]
	}
	primal, dual = s.aim()

	floats.AddScaled(at.x, stride*primal, move.x)
	floats.AddScaled(at.slack, stride*primal, move.slack)
	floats.AddScaled(at.price, stride*dual, move.price)
	return floats.Dot(at.slack, at.price) > closeEnough
}

// aim sets move to Newton's step for the target, and returns how much of it keeps the
// slacks and the prices positive.
func (s *solver) aim() (primal, dual float64) {
	at, move := s.at, s.move
	copy(move.x, s.priceError)
	for i, r := range s.rows {
		r.subtractFrom(move.x, s.target[i]/at.slack[i]-s.weights[i]*s.rowError[i])
	}
	s.normal.solve(move.x)
	primal, dual = 1, 1
	for i, r := range s.rows {
		move.slack[i] = s.rowError[i] - r.at(move.x)
		move.price[i] = s.target[i]/at.slack[i] - s.weights[i]*move.slack[i]
		if at.slack[i]+primal*move.slack[i] < 0 {
			primal = -at.slack[i] / move.slack[i]
		}
		if at.price[i]+dual*move.price[i] < 0 {
			dual = -at.price[i] / move.price[i]
		}
	}
	return primal, dual
}
