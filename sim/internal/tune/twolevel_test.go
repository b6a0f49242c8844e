package tune

import (
	"math"
	"testing"

	"github.com/fluidsim/fluidsim/internal/model"
	"github.com/fluidsim/fluidsim/metrics"
	"github.com/fluidsim/fluidsim/sim/internal/probe"
	"github.com/fluidsim/fluidsim/sim/internal/tally"
	"github.com/fluidsim/fluidsim/sources"
	"github.com/fluidsim/fluidsim/topology"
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

// A quantile makes each step dearer, so for the means alone a longer one would pay. But that would blur its tail.
func TestAQuantileKeepsTheStepShort(t *testing.T) {
	choose := func(request metrics.Request) *Plan {
		net := &topology.Network{
			Nodes: []topology.Node{{Name: "n", Capacity: 1}},
			Flows: []topology.Flow{{Name: "f", Count: 400, Source: sources.OnOff{Sigma: 1, Rho: 0.002, Peak: 0.05}, Path: []string{"n"}}},
		}
		subject, err := probe.NewSubject(model.Compile(net), request)
		if err != nil {
			t.Fatal(err)
		}
		plan, err := NewProblem(subject, Settings{Precision: 1e-4, Budget: 0.3, Engine: Auto, Rare: Off, Kernel: "go"}).Choose(t.Context())
		if err != nil || plan.Coarse == nil {
			t.Fatal(plan, err)
		}
		return plan
	}
	means, both := choose(metrics.Request{}), choose(metrics.Request{DelayQuantile: []float64{0.999}})
	if both.Step > means.Step {
		t.Errorf("means get the step %g, and with a quantile %g", means.Step, both.Step)
	}
}

func TestALongBlockCountsAgainstACoarseModel(t *testing.T) {
	for _, c := range []struct {
		exact, coarse, budget float64
		every                 int
		want                  float64
	}{
		{exact: 0.5, coarse: 1.0 / 64, every: 64, want: 1},
		{exact: 1, coarse: 0.125, every: 4, want: 3}, // 16 lanes hold four pairs
		{exact: 1, coarse: 0.125, every: 4, budget: 3600, want: 1},
		{exact: 4, coarse: 0.125, every: 32, want: 1},
	} {
		s := coarseSearch{comparison: comparison{pilot: &pilot{problem: &Problem{Settings: Settings{Budget: c.budget}}}, reference: &trial{forecast: forecast{seconds: c.exact}}}}
		if got := s.delay(candidate{Coarse: Coarse{Every: c.every}, step: 1, seconds: c.coarse}); got != c.want {
			t.Errorf("%+v: got %g", c, got)
		}
	}
}
