package confidence

import (
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/integrate/quad"
)

// beyond integrates a density, given by its logarithm in u, from u on.
func beyond(logDensity func(u float64) float64, from, scale float64) (sum float64) {
	for a, b := 0.0, scale/64; a < 200*scale; a, b = b, 2*b {
		sum += quad.Fixed(func(u float64) float64 { return math.Exp(logDensity(u)) }, from+a, from+b, 24, nil, 0)
	}
	return sum
}

func logBeta(a, b float64) float64 {
	la, _ := math.Lgamma(a)
	lb, _ := math.Lgamma(b)
	both, _ := math.Lgamma(a + b)
	return la + lb - both
}

func TestStudentOverItsWholeRange(t *testing.T) {
	for degrees := 1.0; degrees < 1e8; degrees = math.Ceil(degrees * 1.15) {
		for tail := Tail; tail > 1e-13; tail /= 7 {
			got := beyond(func(u float64) float64 {
				return u - (degrees+1)/2*math.Log1p(math.Exp(2*u)/degrees) - logBeta(degrees/2, 0.5) - math.Log(degrees)/2
			}, math.Log(Student(tail, degrees)), 0.25)
			if !(math.Abs(got/tail-1) < 1e-3) {
				t.Errorf("%g degrees: %g lies beyond the quantile for %g", degrees, got, tail)
			}
		}
	}
	if z := Student(Tail, math.Inf(1)); math.Abs(z-1.959964) > 1e-6 {
		t.Errorf("the normal limit is %g", z)
	}
}

func TestSkewedFactorOverItsWholeRange(t *testing.T) {
	for terms := 0.5; terms < 1e4; terms *= 1.05 {
		got := beyond(func(u float64) float64 {
			return (terms+1)*u - (2*terms+1)*math.Log1p(math.Exp(u)) - logBeta(terms+1, terms)
		}, math.Log(SkewedFactor(terms)), 1/math.Sqrt(terms))
		if !(math.Abs(got/Tail-1) < 1e-3) {
			t.Errorf("%g terms: %g lies beyond the factor", terms, got)
		}
	}
}

// The truth is a hair above the limit, and the work doubles 20 times.
func TestRepeatedLooksSeldomErr(t *testing.T) {
	const runs = 20000
	rng, wrong, wrongAt95 := rand.New(rand.NewPCG(1, 2)), 0, 0
	for range runs {
		sum, n, side, sideAt95 := rng.NormFloat64(), 1.0, Open, Open
		for range 20 {
			value, half := 1+0.01*sum/n, 0.0196/math.Sqrt(n)
			if side == Open {
				side = Decide(value, value-half, value+half, 0, 1)
			}
			if sideAt95 == Open {
				sideAt95 = Interval{value, value - half, value + half}.Side(0, 1)
			}
			sum, n = sum+math.Sqrt(n)*rng.NormFloat64(), 2*n
		}
		if side == Below {
			wrong++
		}
		if sideAt95 == Below {
			wrongAt95++
		}
	}
	if wrong > runs/100 || wrongAt95 < runs/10 {
		t.Errorf("of %d runs, %d end below the limit, and %d would with plain intervals", runs, wrong, wrongAt95)
	}
}
