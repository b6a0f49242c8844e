package random

import (
	"math"
	"testing"
)

func TestExponentialHasItsTail(t *testing.T) {
	const draws = 2_000_000
	levels := []float64{0.01, 0.1, 0.5, 1, 2, 4, 7, 9}
	above := make([]float64, len(levels))
	var s Stream
	s.Seed(1, 2, 3)
	for range draws {
		x := s.Exponential()
		for i := 0; i < len(levels) && x > levels[i]; i++ {
			above[i]++
		}
	}
	for i, level := range levels {
		if p := math.Exp(-level); math.Abs(above[i]-draws*p) > 4*math.Sqrt(draws*p*(1-p)) {
			t.Errorf("%g draws lie above %g, want %g", above[i], level, draws*p)
		}
	}
}
