package tune

import (
	"math"
	"math/rand/v2"
	"testing"
)

// noisyRows measures rows of a true bias, each with a standard error of 1.
func noisyRows(n int, bias float64) (rows []measured) {
	rng := rand.New(rand.NewPCG(1, uint64(n)))
	for range n {
		rows = append(rows, measured{math.Abs(bias + rng.NormFloat64()), 1})
	}
	return rows
}

func TestManyRowsTellNoiseFromBias(t *testing.T) {
	for name, c := range map[string]struct {
		rows      []measured
		low, high float64
	}{
		"one row may hide a bias as large as its noise": {[]measured{{1, 1}}, 2, 2.5},
		"the noise of many is no bias":                  {noisyRows(2000, 0), 0, 1},
		"a bias that they share":                        {noisyRows(2000, 1), 1, 4},
		"a bias in a tenth of them":                     {append(noisyRows(1800, 0), noisyRows(200, 3)...), 3, 6},
		"one row without noise":                         {append(noisyRows(2000, 0), measured{3, 0}), 3, 3},
		"one row far noisier than the rest":             {append(noisyRows(2000, 0), measured{10, 10}), 20, 25},
	} {
		if got := largestError(c.rows, math.Inf(1)); got < c.low || got > c.high {
			t.Errorf("%s: got %g, want %g to %g", name, got, c.low, c.high)
		}
	}
}

func TestALoneRowsBiasIsSignificantInAnyCrowd(t *testing.T) {
	if got := largestError(append(noisyRows(2000, 0), measured{30, 10}), 0); got != 10 {
		t.Errorf("got %g, want what lies beyond two standard errors", got)
	}
}
