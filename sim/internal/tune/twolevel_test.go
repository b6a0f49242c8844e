package tune

import (
	"math"
	"testing"

	"github.com/fluidsim/fluidsim/metrics"
	"github.com/fluidsim/fluidsim/sim/internal/probe"
	"github.com/fluidsim/fluidsim/sim/internal/tally"
)

func TestACoarseValueThatIsSteadilyTooLowIsScaled(t *testing.T) {
	var exact, low, noisy [][2]float64
	for i := range 16 {
		x := 2 + math.Sin(float64(i))
		exact, low, noisy = append(exact, [2]float64{x, 1}), append(low, [2]float64{x / 4, 1}), append(noisy, [2]float64{x + 0.3*math.Cos(3*float64(i)), 1})
	}
	if n, _ := compare(exact, low); n.difference > 1e-20 {
		t.Errorf("a quarter of the true value gives %+v", n)
	}
	if n, _ := compare(exact, noisy); n.difference < 0.005 {
		t.Errorf("noise alone gives %+v", n)
	}
}

func TestOnlyQuantilesPreferAShorterStep(t *testing.T) {
	s := coarseSearch{pilot: &pilot{foci: []probe.Focus{{}}}, best: candidate{step: 1}}
	if penalty := s.blurPenalty(0.5); penalty != 1 {
		t.Errorf("without quantiles, half the step counts %g times", penalty)
	}
	s.foci[0].Grid = []float64{0, 1}
	if shorter, longer := s.blurPenalty(0.5), s.blurPenalty(2); shorter > 0.9 || longer < 1.1 {
		t.Errorf("half the step counts %g times, and twice the step %g times", shorter, longer)
	}
}

func TestALossIsCommonOnlyIfManyCoarseReplicationsSeeIt(t *testing.T) {
	reference := &trial{rows: []*probe.Row{{Key: metrics.Key{Metric: metrics.Loss}}}, tallies: make([]tally.Ratio, 1)}
	few, many := &candidate{Coarse: Coarse{Every: 4}}, &candidate{Coarse: Coarse{Every: 256}}
	if reference.tallies[0].Add(1e-3, 1); many.seesOften(reference, 0) {
		t.Error("one hit is taken for a common loss")
	}
	for range 15 {
		reference.tallies[0].Add(1e-3, 1)
	}
	if few.seesOften(reference, 0) || !many.seesOften(reference, 0) {
		t.Error("a loss of 1e-3 is common to 256 replications for each pair, and not to 4")
	}
}
