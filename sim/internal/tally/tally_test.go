package tally

import (
	"math"
	"math/big"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/stat/distuv"
)

func TestSumIsExactInAnyGrouping(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	for range 200 {
		var whole Sum
		parts, want := make([]Sum, 3), new(big.Float).SetPrec(4000)
		lowest, span := rng.IntN(1100)-1074, 1+rng.IntN(900)
		for range 50 {
			x := math.Ldexp(rng.NormFloat64(), lowest+rng.IntN(span))
			parts[rng.IntN(3)].Add(x)
			want.Add(want, big.NewFloat(x))
		}
		for i := range parts {
			whole.Merge(&parts[i])
		}
		if exact, _ := want.Float64(); whole.Value() != exact {
			t.Fatalf("got %g, want %g", whole.Value(), exact)
		}
	}
}

func TestIntervalsFromFewHitsAreWideEnough(t *testing.T) {
	const trials, replications = 1000, 200
	rng := rand.New(rand.NewPCG(3, 4))
	for _, hits := range []float64{0.7, 3, 10, 60, 2000} {
		covered, arrivals := 0, distuv.Poisson{Lambda: hits / replications, Src: rng}
		for range trials {
			var r Ratio
			for range replications {
				x := 0.0
				for range int(arrivals.Rand()) {
					x += 1e-3 * rng.ExpFloat64()
				}
				r.Add(x, 1)
			}
			_, low, high := r.PositiveInterval()
			if r.Hits == 0 { // the estimate's allowance for the unseen then gives the upper end
				high = math.Inf(1)
			}
			if truth := 1e-3 * hits / replications; low <= truth && truth <= high {
				covered++
			}
		}
		if float64(covered) < 0.95*trials-4*math.Sqrt(trials*0.95*0.05) {
			t.Errorf("with %g hits expected, %d of %d intervals cover", hits, covered, trials)
		}
	}
}

func TestADraftGivesTheSameEstimate(t *testing.T) {
	rng := rand.New(rand.NewPCG(5, 6))
	var direct, drafted Ratio
	var draft Draft
	for i := range 1000 {
		control := rng.NormFloat64()
		x, y := max(0, 1+control+rng.NormFloat64()), 1+rng.Float64()
		direct.AddControlled(x, y, control)
		if draft.AddControlled(x, y, control); i%100 == 99 {
			draft.MoveTo(&drafted)
		}
	}
	want, wantError := direct.Estimate()
	if got, gotError := drafted.Estimate(); math.Abs(got/want-1) > 1e-12 || math.Abs(gotError/wantError-1) > 1e-12 || drafted.Hits != direct.Hits || drafted.Max != direct.Max {
		t.Errorf("got %g ± %g, want %g ± %g", got, gotError, want, wantError)
	}
}
