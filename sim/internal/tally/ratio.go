package tally

import (
	"math"

	"github.com/fluidsim/fluidsim/internal/confidence"
	"github.com/fluidsim/fluidsim/sim/internal/threshold"
)

// Ratio estimates E[x]/E[y] from one pair for each replication.
type Ratio struct {
	// Hits counts the pairs whose x was not zero.
	N    int64 `json:"n"`
	Hits int64 `json:"hits,omitempty"`
	X    Sum   `json:"x,omitzero"`
	Y    Sum   `json:"y,omitzero"`
	XX   Sum   `json:"xx,omitzero"`
	XY   Sum   `json:"xy,omitzero"`
	YY   Sum   `json:"yy,omitzero"`
	// C, CC, XC and YC are the sums of a control, if the pairs come with one.
	C  Sum `json:"c,omitzero"`
	CC Sum `json:"cc,omitzero"`
	XC Sum `json:"xc,omitzero"`
	YC Sum `json:"yc,omitzero"`
	// Max is the largest x, or 0.
	Max float64 `json:"max,omitempty"`
}

// Add takes one replication.
func (r *Ratio) Add(x, y float64) {
	r.N++
	r.Y.Add(y)
	r.YY.Add(y * y)
	if x != 0 {
		r.Hits++
		r.X.Add(x)
		r.XX.Add(x * x)
		r.XY.Add(x * y)
		r.Max = max(r.Max, x)
	}
}

// AddControlled takes one replication and its control: a number of mean 0 that
// tends to rise or fall with x − y·E[x]/E[y], and so explains part of its variance.
func (r *Ratio) AddControlled(x, y, control float64) {
	r.Add(x, y)
	r.C.Add(control)
	r.CC.Add(control * control)
	r.XC.Add(x * control)
	r.YC.Add(y * control)
}

func (r *Ratio) sums() [9]*Sum {
	return [...]*Sum{&r.X, &r.Y, &r.XX, &r.XY, &r.YY, &r.C, &r.CC, &r.XC, &r.YC}
}

// Merge takes all the replications of another Ratio.
func (r *Ratio) Merge(other *Ratio) {
	r.N, r.Hits, r.Max = r.N+other.N, r.Hits+other.Hits, max(r.Max, other.Max)
	theirs := other.sums()
	for i, sum := range r.sums() {
		sum.Merge(theirs[i])
	}
}

// Clear empties the Ratio and keeps its memory.
func (r *Ratio) Clear() {
	r.N, r.Hits, r.Max = 0, 0, 0
	for _, sum := range r.sums() {
		clear(sum.Digits)
	}
}

// Valid reports whether a Ratio that was read from a file could have been written.
func (r *Ratio) Valid() bool {
	for _, sum := range r.sums() {
		if !sum.valid() {
			return false
		}
	}
	return 0 <= r.Hits && r.Hits <= r.N
}

// Estimate is the ratio of the sums, and its standard error by the delta method.
// The first is NaN if there was nothing to divide by, the second for one replication too.
func (r *Ratio) Estimate() (value, standardError float64) {
	y, n := r.Y.Value(), float64(r.N)
	if y == 0 {
		return math.NaN(), math.NaN()
	}
	if value = r.X.Value() / y; r.N < 2 {
		return value, math.NaN()
	}
	xx := r.XX.Value()
	squares := xx - 2*value*r.XY.Value() + value*value*r.YY.Value()
	if squares < cancelled*xx {
		return value, 0
	}
	c := r.C.Value()
	spread := r.CC.Value() - c*c/n
	if r.Hits < threshold.LeastControlled || 2*r.Hits < r.N || spread <= 0 {
		return value, math.Sqrt(squares*n/(n-1)) / y
	}
	// Regress the residuals on the control, and read the line where that is 0.
	slope := (r.XC.Value() - value*r.YC.Value()) / spread
	squares = max(0, squares-slope*slope*spread)
	return value - slope*c/y, math.Sqrt(squares*(n+c*c/spread)/(n-2)) / y
}

// EffectiveReplications is the number of equal replications that would spread y as widely.
// It is far below N where most replications have no fluid.
func (r *Ratio) EffectiveReplications() float64 {
	y := r.Y.Value()
	return y * y / r.YY.Value()
}

// EffectiveHits is the number of equal terms that would give x's sum the same precision.
func (r *Ratio) EffectiveHits() float64 {
	if r.Hits == 0 {
		return 0
	}
	x := r.X.Value()
	return x * x / r.XX.Value()
}

// cancelled is the share of a sum of squares that rounding alone can leave of it.
const cancelled = 4e-15

// Interval gives the estimate and its symmetric 95% interval.
func (r *Ratio) Interval() (value, low, high float64) {
	value, standardError := r.Estimate()
	if math.IsNaN(standardError) {
		return value, standardError, standardError
	}
	// Replications with little fluid say little about the spread.
	half := standardError * confidence.Student(confidence.Tail, max(math.Round(r.EffectiveReplications())-1, 1))
	return value, value - half, value + half
}

// PositiveInterval is Interval for an x that is never negative.
//
// A sum of a few hits is mostly too low, with a variance that is too low as well.
// So the upper end is raised to that for a Poisson number of hits of exponential
// size, which follows from the F distribution.
func (r *Ratio) PositiveInterval() (value, low, high float64) {
	value, low, high = r.Interval()
	_, standardError := r.Estimate()
	if r.N > 1 && r.EffectiveReplications() < 1.5 { // one replication fixes the ratio, and so hides its own error
		low = 0
	}
	if !(standardError > threshold.Skewed*value) {
		return value, low, high
	}
	hits := float64(r.Hits)
	terms := 2 * (value / standardError) * (value / standardError) * hits / (hits + 1)
	if r.Hits == 1 { // alone, a hit may fix the ratio and hide its own chance
		terms = 1
	}
	return value, max(0, low), max(high, value*confidence.SkewedFactor(max(terms, 0.5)))
}
