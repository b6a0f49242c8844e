package meeting

import (
	"math"
	"testing"

	"github.com/fluidsim/fluidsim/internal/model"
	"github.com/fluidsim/fluidsim/sim/internal/traffic"
	"github.com/fluidsim/fluidsim/sources"
	"github.com/fluidsim/fluidsim/topology"
)

// missed is what a run of no replications has missed of a flow's mean backlog, at a link of capacity 1.
func missed(t *testing.T, count int, source sources.Source) float64 {
	t.Helper()
	net := model.Compile(&topology.Network{
		Nodes: []topology.Node{{Name: "q", Capacity: 1}},
		Flows: []topology.Flow{{Name: "f", Count: count, Path: []string{"q"}, Source: source}},
	})
	profiles, err := traffic.Profiles(net)
	if err != nil {
		t.Fatal(err)
	}
	return NewQueue(net.Queues[0], profiles, 100, 1e4).OfFluid(net.Hops[0])[0].Unseen(0, func(backlog float64) float64 { return backlog })
}

// A batch of 1 finds another with the chance of their load, and then half of it.
func TestMeetingsHaveAboutTheirTrueEffect(t *testing.T) {
	const load, want = 1e-4, 0.5e-4
	periodic, poisson := sources.OnOff{Sigma: 1, Rho: load, Peak: math.Inf(1)}, sources.ExpOff{Sigma: 1, Rho: load, Peak: math.Inf(1)}
	for name, got := range map[string]float64{"two periodic copies": missed(t, 2, periodic), "one Poisson stream": missed(t, 1, poisson)} {
		if !(want/2 < got && got < 3*want) {
			t.Errorf("%s: got %g, want about %g", name, got, want)
		}
	}
	if got := missed(t, 1, periodic); got != 0 {
		t.Errorf("a periodic source meets itself: %g", got)
	}
}
