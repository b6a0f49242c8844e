package rare

import (
	"math"
	"slices"
	"testing"
)

func TestLevelsLieCloseWhereTheTailBends(t *testing.T) {
	for name, c := range map[string]struct {
		tail    func(float64) float64
		ceiling float64
		bends   bool
	}{
		"straight": {func(x float64) float64 { return math.Exp(-x) }, inf, false},
		"ending":   {func(x float64) float64 { return 2e-6 * (2 - x) * (2 - x) }, 2, true},
		"knee":     {func(x float64) float64 { return math.Exp(-x) + 1.4e-7*math.Exp(-x/40) }, inf, true},
	} {
		for _, target := range []float64{0.9e-7, 1.1e-7, 1.3e-7} {
			levels, err := Bracket(func(x float64) (float64, error) { return c.tail(x), nil }, target, 1, c.ceiling, 0.003)
			i := slices.IndexFunc(levels, func(x float64) bool { return c.tail(x) < target })
			if err != nil || i < 1 || c.tail(levels[0]) < 1.7*target || c.tail(levels[len(levels)-1]) > target/1.7 {
				t.Fatalf("%s: got %v and %v", name, levels, err)
			}
			if fall := c.tail(levels[i-1]) / c.tail(levels[i]); c.bends && fall > 1.6 || !c.bends && len(levels) > 3 {
				t.Errorf("%s: around %g the tail falls by %g between two of %v", name, target, fall, levels)
			}
		}
	}
}
