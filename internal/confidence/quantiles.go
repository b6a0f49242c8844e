// Package confidence holds the statistics that the simulator and the verdicts must agree on.
package confidence

import (
	"math"
	"sync"

	"gonum.org/v1/gonum/mathext"
	"gonum.org/v1/gonum/stat/distuv"
)

// Tail is the chance that the truth lies beyond one end of a 95% interval.
const Tail = 0.025

// manyDegrees is where the series for Student's distribution is good to six digits. With
// more degrees of freedom, gonum's inverse fails far in the tail, by factors of ten and more.
const manyDegrees = 100

// usual holds Student's values for Tail by whole degrees. Every interval needs one, and each takes a search.
var usual = func() (values [manyDegrees]func() float64) {
	for degrees := range values {
		values[degrees] = sync.OnceValue(func() float64 { return search(Tail, float64(degrees)) })
	}
	return values
}()

func search(tail, degrees float64) float64 {
	x := mathext.InvRegIncBeta(degrees/2, 0.5, 2*tail)
	return math.Sqrt(degrees * (1 - x) / x)
}

// Student is the value that Student's t exceeds with the chance tail. degrees may be +Inf.
func Student(tail, degrees float64) float64 {
	if degrees < manyDegrees {
		if tail == Tail && degrees >= 1 && degrees == math.Floor(degrees) {
			return usual[int(degrees)]()
		}
		return search(tail, degrees)
	}
	// Fisher's expansion in powers of 1/degrees.
	z := -distuv.UnitNormal.Quantile(tail)
	s := z * z
	g1, g2 := (s+1)/4, ((5*s+16)*s+3)/96
	g3, g4 := (((3*s+19)*s+17)*s-15)/384, ((((79*s+776)*s+1482)*s-1920)*s-945)/92160
	return z * (1 + (g1+(g2+(g3+g4/degrees)/degrees)/degrees)/degrees)
}

// SkewedFactor is the upper end of the 95% interval, over the value, for a sum of a
// Poisson number of terms of exponential size, given how many there were.
func SkewedFactor(terms float64) float64 {
	share := mathext.InvRegIncBeta(terms+1, terms, 1-Tail)
	return share / (1 - share)
}
