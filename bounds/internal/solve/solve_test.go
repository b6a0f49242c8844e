package solve

import (
	"math"
	"testing"
)

func TestFallingEndsOnTheSafeSide(t *testing.T) {
	for name, f := range map[string]func(float64) float64{
		"smooth":   func(x float64) float64 { return math.Exp(3) - math.Exp(x) },
		"a jump":   func(x float64) float64 { return math.Copysign(1, 3-x) },
		"infinite": func(x float64) float64 { return math.Log(max(0, 4-x)) },
	} {
		if x := Falling(f, 0, 50, 1e-12); f(x) > 0 || math.Abs(x-3) > 4e-12 {
			t.Errorf("%s: got %.15g, want 3", name, x)
		}
	}
}

func TestMinimumFindsTheDeeperDip(t *testing.T) {
	dip := func(x, at float64) float64 { return math.Abs(math.Log(x / at)) }
	x, y := Minimum(func(x float64) float64 { return min(dip(x, 0.01)+0.01, dip(x, 777)) }, 1e-4, 1e4)
	if math.Abs(x-777) > 1e-4 || y > 1e-7 {
		t.Errorf("got %g at %g, want 0 at 777", y, x)
	}
}

func TestCommonUnit(t *testing.T) {
	for want, values := range map[float64][]float64{20: {1500, 0, 40, 1000}, 0.1: {0.3, 0.7, 0}, 0: {1, math.Pi}} {
		if got := CommonUnit(values...); !(math.Abs(got-want) <= 1e-15) {
			t.Errorf("the unit of %v is %g, want %g", values, got, want)
		}
	}
}
