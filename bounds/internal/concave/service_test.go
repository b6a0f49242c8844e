package concave

import (
	"math"
	"math/rand/v2"
	"testing"
)

func TestWaitIsTheWidestGapToTheResidualService(t *testing.T) {
	const capacity, step = 10, 0.002
	rng := rand.New(rand.NewPCG(5, 6))
	draw := func() Curve {
		return Min(Line{rng.Float64(), 4 + 10*rng.Float64()}, Line{1 + 2*rng.Float64(), 3 + 4*rng.Float64()}, Line{3 + 4*rng.Float64(), 3 * rng.Float64()})
	}
	for i := range 200 {
		own, higher, blocked := draw(), draw(), rng.Float64()
		want, served := 0.0, 0.0
		for sent := 0.0; sent < 20; sent += step {
			for capacity*served-higher.At(served)-blocked < own.At(sent) {
				served += step
			}
			want = max(want, served-sent)
		}
		if got := higher.Residual(capacity, blocked).Wait(own); math.Abs(got-want) > 2*step {
			t.Errorf("case %d: %g, want %g", i, got, want)
		}
	}
}
