package engine_test

import (
	"math"
	"testing"

	"github.com/fluidsim/fluidsim/metrics"
	"github.com/fluidsim/fluidsim/sim/internal/engine"
	"github.com/fluidsim/fluidsim/sim/internal/engine/stepped"
	"github.com/fluidsim/fluidsim/sim/internal/kernel"
	"github.com/fluidsim/fluidsim/sim/internal/simtest"
	"github.com/fluidsim/fluidsim/sources"
	"github.com/fluidsim/fluidsim/topology"
)

func oneLink(copies int, classes ...sources.OnOff) *topology.Network {
	net := &topology.Network{Nodes: []topology.Node{{Name: "link", Capacity: 10}}}
	for i, source := range classes {
		net.Flows = append(net.Flows, topology.Flow{Name: string(rune('a' + i)), Count: copies, Path: []string{"link"}, Source: source})
	}
	return net
}

func TestAFittedStepLetsUnlikePeriodsRepeat(t *testing.T) {
	const warmup, horizon, longest = 100, 400, 0.02
	for _, rho := range []float64{0.0213, 0.0229, 0.0247, 0.0271, 0.0293} {
		net := oneLink(150, simtest.OnOff(1, 0.031, 11), simtest.OnOff(1, rho, 11))
		r := newRig(t, net, metrics.Request{}, engine.Span{Warmup: warmup, Horizon: horizon})
		step := stepped.Fit(r.setup, longest)
		if step > longest || step < 0.9*longest {
			t.Fatalf("rho %g: the step is %g", rho, step)
		}
		e := r.NewEngine(r.setup, step)
		got, err := e.Run(t.Context(), 0, kernel.Lanes)
		if err != nil {
			t.Fatal(err)
		}
		// Either flow alone has over 40% of the edges.
		if share := e.Work()[engine.BurstEdge] / (kernel.Lanes * r.setup.EventRate() * (warmup + horizon)); share > 0.2 {
			t.Errorf("rho %g: %.2f of the edges were entered", rho, share)
		}
		for i, want := range samples(t, net, warmup, got[0].Time, 0) {
			if area := got[i].Queues[0].Area; math.Abs(area/want.Queues[0].Area-1) > 0.01 {
				t.Errorf("rho %g, replication %d: the area is %g, and %g exactly", rho, i, area, want.Queues[0].Area)
			}
		}
	}
}

// A batch in the sliver between the period and its whole steps would be sent twice in every cycle, or never.
func TestBatchesRepeatOnlyInWholeSteps(t *testing.T) {
	const copies, period, batch = 1000, 100.01, 1e-3
	net := oneLink(copies, simtest.OnOff(batch, batch/period, math.Inf(1)))
	exact := samples(t, net, 0, 2000, 0)
	for i, s := range samples(t, net, 0, 2000, 1) {
		if missing := (exact[i].Hops[0].Offered - s.Hops[0].Offered) / batch; math.Abs(missing) > 0.5 {
			t.Fatalf("replication %d: %.1f batches are missing", i, missing)
		}
	}
}
