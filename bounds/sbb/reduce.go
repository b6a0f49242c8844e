package sbb

import (
	"math"

	"github.com/fluidsim/fluidsim/bounds/internal/solve"
)

// Reduce returns a short function that lies above f. Its exponentials become two,
// with the same decay far out and the least worst ratio to the original that a
// search finds. [Section IV-D] Its Weibull terms become one of each shape.
func (f Function) Reduce() Function {
	var exponentials, others []term
	for _, t := range f.terms {
		if t.shape == 1 {
			exponentials = append(exponentials, t)
		} else {
			others = append(others, t.plain())
		}
	}
	if len(exponentials) > 2 {
		exponentials = Function{exponentials}.twoExponentials().terms
	}
	return merge(append(exponentials, slowest(others).terms...))
}

// twoExponentials is Reduce for a function that has only exponentials.
func (f Function) twoExponentials() Function {
	const samples = 200
	slow, fast := f.terms[0], f.terms[len(f.terms)-1]
	// f(x)·exp(slow.decay·x) falls, so its value at the end bounds it ever after.
	logScaled := func(x float64) float64 { return f.LogAt(x) + slow.decay*x }
	end := 1 / slow.decay
	for logScaled(end) > slow.logFactor+1e-3 && end*slow.decay < 500 {
		end *= 1.5
	}
	start := max(0.1/fast.decay, 1e-5*end)
	points := []point{{0, f.LogAt(0)}}
	for i := range samples {
		x := start * math.Pow(end/start, float64(i)/(samples-1))
		points = append(points, point{x, f.LogAt(x)})
	}
	return fitAbove(points, slow.decay, logScaled(end)).aboveChords(points)
}

// aboveChords raises a sum of exponentials until its logarithm, which is convex,
// lies above the chords between the points, and so above any convex function
// through them.
func (f Function) aboveChords(points []point) Function {
	lift := 0.0
	for i := 1; i < len(points); i++ {
		a, b := points[i-1], points[i]
		half := (b.x - a.x) / 2
		middle, decay := f.LogAt(a.x+half), 0.0
		for _, t := range f.terms {
			decay += t.decay * math.Exp(t.logAt(a.x+half)-middle)
		}
		lift = max(lift, a.logY-(middle+decay*half), b.logY-(middle-decay*half))
	}
	for i := range f.terms {
		f.terms[i].logFactor += lift
	}
	return f
}

type point struct {
	x, logY float64
}

// fitAbove returns at most two exponentials that lie above the points, the first
// of which is at 0. The slower has the given decay and at least the given factor.
func fitAbove(points []point, decay, leastLogFactor float64) Function {
	alone := leastLogFactor
	for _, p := range points {
		alone = max(alone, p.logY+decay*p.x)
	}
	best := Function{[]term{{logFactor: alone, decay: decay, shape: 1}}}
	span := points[0].logY - leastLogFactor
	if !(span > 0) {
		return best
	}
	// The search needs few points; the function returned respects them all.
	few := points
	if len(points) > 256 {
		few = nil
		for i := 0; i < len(points); i += 1 + i/32 {
			few = append(few, points[i])
		}
	}
	withSlow := func(points []point, rise float64) Function {
		return addFast(points, term{logFactor: leastLogFactor + rise, decay: decay, shape: 1})
	}
	rise, _ := solve.Minimum(func(rise float64) float64 { return withSlow(few, rise).worstLogRatio(few) }, min(1e-4, span/2), span)
	if two := withSlow(points, rise); two.worstLogRatio(few) < best.worstLogRatio(few) {
		return two
	}
	return best
}

// addFast completes slow with the steepest exponential that makes the sum start
// at the first point and pass above the rest. It returns 0 if none is steeper than slow.
func addFast(points []point, slow term) Function {
	fast := term{logFactor: logSubtract(points[0].logY, slow.logFactor), decay: 40 / points[1].x, shape: 1}
	for _, p := range points[1:] {
		if covered := slow.logFactor - slow.decay*p.x; p.logY > covered {
			fast.decay = min(fast.decay, (fast.logFactor-logSubtract(p.logY, covered))/p.x)
		}
	}
	if !(fast.decay > slow.decay) {
		return Function{}
	}
	return merge([]term{slow, fast})
}

func logSubtract(a, b float64) float64 { return a + math.Log(-math.Expm1(b-a)) }

// worstLogRatio is +Inf for the function 0.
func (f Function) worstLogRatio(points []point) float64 {
	if len(f.terms) == 0 {
		return math.Inf(1)
	}
	worst := 0.0
	for _, p := range points {
		if !math.IsInf(p.logY, -1) {
			worst = max(worst, f.LogAt(p.x)-p.logY)
		}
	}
	return worst
}
