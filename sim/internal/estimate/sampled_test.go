package estimate

import (
	"math"
	"testing"

	"github.com/fluidsim/fluidsim/metrics"
	"github.com/fluidsim/fluidsim/sim/internal/probe"
	"github.com/fluidsim/fluidsim/sim/internal/tally"
)

func TestUnevenWeightsClaimNothing(t *testing.T) {
	for _, hits := range []int{0, 1, 20} {
		tallies := make([]tally.Ratio, 1)
		for i := range 10_000 {
			tallies[0].Add(float64(min(max(hits-i, 0), 1)), 1)
		}
		if e := (Sampled{Scale: 1e-9}).Estimate(tallies); e.Low != 0 || e.High != 1 || e.Note == "" {
			t.Errorf("%d hits give %+v", hits, e)
		}
		quantile := SampledQuantile{Scale: 1e-9, Share: 1e-6, Ceiling: 7, Waits: []float64{0}}
		if e := quantile.Estimate(tallies); e.Low != 0 || e.High != 7 || e.Note == "" {
			t.Errorf("%d hits give the quantile %+v", hits, e)
		}
	}
}

func TestASampledQuantileAllowsForTheBendOfTheTail(t *testing.T) {
	for _, power := range []float64{0.5, 1, 4} {
		q := SampledQuantile{Scale: 1, Share: math.Exp(-1), Ceiling: math.Inf(1), Waits: []float64{0.3, 0.7, 1.4}}
		tallies := make([]tally.Ratio, len(q.Waits))
		for i, wait := range q.Waits {
			for range 50_000 {
				tallies[i].Add(math.Exp(-math.Pow(wait, power)), 1)
			}
		}
		if e := q.Estimate(tallies); e.Low > 1+1e-9 || e.High < 1-1e-9 || power == 1 && e.High-e.Low > 0.01 {
			t.Errorf("exp(−wait^%g) gives %+v, want 1", power, e)
		}
	}
}

func TestWeightsThatAddUpToMoreThanOneLeaveDoubt(t *testing.T) {
	tallies := make([]tally.Ratio, 1)
	for i := range 10_000 {
		tallies[0].Add(2.1*float64(i%2), 1)
	}
	if e := (Sampled{Scale: 1}).Estimate(tallies); e.Low > 0.99 {
		t.Errorf("got %+v", e)
	}
}

// The tail is (2 − wait)², as for two periodic batches. A straight line gives 1.519.
func TestTheBendOfATailNeitherShiftsAQuantileNorHoldsUpARun(t *testing.T) {
	q := SampledQuantile{Scale: 1, Share: 0.25, Ceiling: 2, Waits: []float64{1.2, 1.42, 1.7}}
	tallies := make([]tally.Ratio, len(q.Waits))
	for i, wait := range q.Waits {
		for range 300_000 {
			tallies[i].Add((2-wait)*(2-wait), 1)
		}
	}
	e := Row{Row: &probe.Row{Key: metrics.Key{Metric: metrics.DelayQuantile}, Ceiling: 2, Last: 3}, Estimator: q}.Estimate(tallies)
	if math.Abs(e.Value-1.5) > 0.005 || e.High-e.Low < 0.03 || e.Width > 0.001 || e.Note == "" {
		t.Errorf("got %+v, want 1.5", e)
	}
}
