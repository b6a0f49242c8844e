package bounds

import (
	"cmp"
	"math"

	"github.com/fluidsim/fluidsim/bounds/internal/solve"
)

// logZero is the logarithm of an impossible event's probability.
var logZero = math.Inf(-1)

// A curve bounds the tail P(X > b) of a backlog, for b ≥ 0. Every search inside
// one is among true bounds, so it affects only tightness.
type curve interface {
	// logAt is the logarithm of the bound. It may be above 0.
	logAt(b float64) float64
	// level is a b at which the bound is at most exp(logP), or +Inf.
	level(logP float64) float64
	// area bounds the mean of X, given that P(X > 0) ≤ exp(logCap).
	area(logCap float64) float64
}

// scaled is a curve times exp(logFactor).
type scaled struct {
	curve
	logFactor float64
}

func (s scaled) logAt(b float64) float64    { return s.curve.logAt(b) + s.logFactor }
func (s scaled) level(logP float64) float64 { return s.curve.level(logP - s.logFactor) }
func (s scaled) area(logCap float64) float64 {
	return math.Exp(s.logFactor) * s.curve.area(logCap-s.logFactor)
}

// lesser is the better of two curves.
type lesser struct{ a, b curve }

func (l lesser) logAt(b float64) float64     { return min(l.a.logAt(b), l.b.logAt(b)) }
func (l lesser) level(logP float64) float64  { return min(l.a.level(logP), l.b.level(logP)) }
func (l lesser) area(logCap float64) float64 { return min(l.a.area(logCap), l.b.area(logCap)) }

// mode is the curve exp(logWeight − decay·b).
type mode struct {
	logWeight, decay float64
}

func (m mode) logAt(b float64) float64     { return m.logWeight - m.decay*b }
func (m mode) level(logP float64) float64  { return max(0, (m.logWeight-logP)/m.decay) }
func (m mode) area(logCap float64) float64 { return modes{m}.area(logCap) }

// modes is a sum of them. Without any, there is never a backlog.
type modes []mode

func (ms modes) logAt(b float64) float64 {
	sum := logZero
	for _, m := range ms {
		sum = solve.LogAdd(sum, m.logAt(b))
	}
	return sum
}

func (ms modes) level(logP float64) float64 {
	// At lo one mode alone is that large, and at hi each is within its equal share.
	var lo, hi float64
	for _, m := range ms {
		lo, hi = max(lo, m.level(logP)), max(hi, m.level(logP-math.Log(float64(len(ms)))))
	}
	excess := func(b float64) float64 { return ms.logAt(b) - logP }
	if lo == hi || excess(lo) <= 0 {
		return lo
	}
	return solve.Falling(excess, lo, hi, 1e-7)
}

func (ms modes) area(logCap float64) float64 {
	knee := ms.level(logCap)
	area := knee * math.Exp(logCap)
	for _, m := range ms {
		area += math.Exp(m.logAt(knee)) / m.decay
	}
	return area
}

// formula is a curve of which only the values are known, so that a level takes a
// long search and there is no area.
type formula struct {
	logOverflow func(b float64) float64
	// scale is a positive backlog from which to search.
	scale float64
	// tolerance is how far above the least level one may be, as a fraction of it. With 0 it is 1e-10.
	tolerance float64
}

func (f formula) logAt(b float64) float64 { return f.logOverflow(b) }
func (formula) area(float64) float64      { return math.Inf(1) }

func (f formula) level(logP float64) float64 {
	known := map[float64]float64{} // the root finder asks again for the ends of its bracket
	excess := func(b float64) float64 {
		if _, ok := known[b]; !ok {
			known[b] = f.logOverflow(b) - logP
		}
		return known[b]
	}
	if excess(0) <= 0 {
		return 0
	}
	// Some bounds drop at once from their value at 0, and leave no root to find.
	lo, hi := 1e-9*f.scale, f.scale
	if excess(hi) <= 0 && excess(lo) <= 0 {
		return lo
	}
	for ; excess(hi) > 0; lo, hi = hi, 4*hi {
		if hi > math.MaxFloat64/8 {
			return math.Inf(1)
		}
	}
	return solve.Falling(excess, lo, hi, cmp.Or(f.tolerance, 1e-10))
}
