package sbb

import (
	"cmp"
	"math"
	"slices"

	"github.com/fluidsim/fluidsim/bounds/internal/solve"
	"github.com/fluidsim/fluidsim/sources"
)

// Function is a bounding function: a sum of exponentials, Weibull terms and
// their integrals. The zero value is the function 0.
type Function struct {
	// terms are in order of shape, integrals and decay, so the slowest is first.
	terms []term
}

// NewFunction is the sum of the terms, whose numbers must all be positive.
func NewFunction(terms ...sources.Term) Function {
	own := make([]term, len(terms))
	for i, t := range terms {
		own[i] = term{logFactor: math.Log(t.Factor), decay: t.Decay, shape: t.Shape}
	}
	return merge(own)
}

// merge adds up the terms that differ only in their factors, or by rounding.
func merge(terms []term) Function {
	terms = slices.DeleteFunc(terms, func(t term) bool { return math.IsInf(t.logFactor, -1) })
	slices.SortStableFunc(terms, func(a, b term) int {
		return cmp.Or(cmp.Compare(a.shape, b.shape), cmp.Compare(b.integrals, a.integrals), cmp.Compare(a.decay, b.decay))
	})
	merged := terms[:0]
	for _, t := range terms {
		if n := len(merged); n > 0 {
			last := &merged[n-1]
			if last.shape == t.shape && last.integrals == t.integrals && t.decay <= last.decay*(1+1e-9) {
				last.logFactor = solve.LogAdd(last.logFactor, t.logFactor)
				continue
			}
		}
		merged = append(merged, t)
	}
	return Function{merged}
}

// At is the function's value at x ≥ 0. It may be above 1.
func (f Function) At(x float64) float64 { return math.Exp(f.LogAt(x)) }

// LogAt is the logarithm of At, for values beyond the range of a float64.
func (f Function) LogAt(x float64) float64 {
	sum := math.Inf(-1)
	for _, t := range f.terms {
		sum = solve.LogAdd(sum, t.logAt(x))
	}
	return sum
}

// Len is the number of terms.
func (f Function) Len() int { return len(f.terms) }

// Terms lists the terms, the slowest first. The integral of a Weibull term has
// no such form, and is replaced by a Weibull term that lies above it.
func (f Function) Terms() []sources.Term {
	terms := make([]sources.Term, len(f.terms))
	for i, t := range f.terms {
		t = t.plain()
		terms[i] = sources.Term{Factor: math.Exp(t.logFactor), Decay: t.decay, Shape: t.shape}
	}
	return terms
}

// reach is the x at which the slowest term has become small. For exponentials
// it is proportional to 1/decay, which gives Sum the shares of section IV-B.
func (f Function) reach() float64 {
	const small = 14 // exp(−14) is about 1e-6
	reach := 0.0
	for _, t := range f.terms {
		reach = max(reach, math.Pow(small/t.decay, 1/t.shape))
	}
	return reach
}

// Exponential is a single exponential that lies above f: the bounding function
// of exponentially bounded burstiness. There is none if a term's shape is below 1.
func (f Function) Exponential() (g Function, ok bool) {
	terms := make([]term, len(f.terms))
	for i, t := range f.terms {
		if t.shape < 1 {
			return Function{}, false
		}
		terms[i] = t.plain()
		if t.shape > 1 {
			// decay·x^shape is convex, so it lies above its tangent where it is 1.
			t = terms[i]
			terms[i] = term{logFactor: t.logFactor + t.shape - 1, decay: t.shape * math.Pow(t.decay, 1/t.shape), shape: 1}
		}
	}
	return slowest(terms), true
}

// slowest gives all terms of one shape the least of their decays.
func slowest(terms []term) Function {
	least := map[float64]float64{}
	for _, t := range terms {
		if decay, ok := least[t.shape]; !ok || t.decay < decay {
			least[t.shape] = t.decay
		}
	}
	for i := range terms {
		terms[i].decay = least[terms[i].shape]
	}
	return merge(terms)
}
