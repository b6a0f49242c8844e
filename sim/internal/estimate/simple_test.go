package estimate

import (
	"testing"

	"github.com/fluidsim/fluidsim/sim/internal/tally"
)

func TestSamplesThatAllMissClaimNoMoreThanCountingWould(t *testing.T) {
	tallies := make([]tally.Ratio, 1)
	for range 1000 {
		tallies[0].Add(0, 1)
	}
	if e := (Sampled{Scale: 1e-9}).Estimate(tallies); e.High < 0.0029 || e.Note == "" {
		t.Errorf("got %+v, want the rule of three", e)
	}
}
