package engine_test

import (
	"fmt"
	"math"
	"reflect"
	"testing"

	"github.com/fluidsim/fluidsim/internal/model"
	"github.com/fluidsim/fluidsim/metrics"
	"github.com/fluidsim/fluidsim/sim/internal/engine"
	"github.com/fluidsim/fluidsim/sim/internal/kernel"
	"github.com/fluidsim/fluidsim/sim/internal/probe"
	"github.com/fluidsim/fluidsim/sim/internal/simtest"
	"github.com/fluidsim/fluidsim/sim/internal/tally"
	"github.com/fluidsim/fluidsim/sim/internal/tune"
	"github.com/fluidsim/fluidsim/topology"
)

// rig measures every row that steps can give. Each quantile has a grid of its own.
type rig struct {
	*tune.Problem
	sheet *probe.Sheet
	setup engine.Setup
}

func newRig(tb testing.TB, net *topology.Network, request metrics.Request, span engine.Span) rig {
	tb.Helper()
	subject, err := probe.NewSubject(model.Compile(net), request)
	if err != nil {
		tb.Fatal(err)
	}
	p := tune.NewProblem(subject, tune.Settings{Seed: 5, Kernel: kernel.Available()[0]})
	foci := make([]probe.Focus, len(p.Keys))
	for i := range foci {
		for level := 0.1 + float64(i)/1000; level < 30; level *= 1.6 {
			foci[i].Grid = append(foci[i].Grid, level)
		}
	}
	sheet := p.Sheet(foci, span.Horizon, func(r *probe.Row) bool { return r.Steppable })
	return rig{p, sheet, p.Setup(tune.Span{Span: span}, sheet.Form)}
}

// tallies sums n replications, width at a time.
func (r rig) tallies(tb testing.TB, e engine.Engine, n, width int) []tally.Ratio {
	tb.Helper()
	tallies := make([]tally.Ratio, r.sheet.Size)
	for first := 0; first < n; first += width {
		samples, err := e.Run(tb.Context(), first, width)
		if err != nil {
			tb.Fatal(err)
		}
		for _, sample := range samples {
			r.sheet.Add(sample, true, tallies)
		}
	}
	return tallies
}

var everything = metrics.Request{
	Overflow: []float64{0.31, 2.1}, FreezeOut: []float64{0.31, 2.1}, DelayTail: []float64{0.93, 4.1}, DelayQuantile: []float64{0.9},
}

// largestError is the most by which a probability differs, or a mean relative to 1 more than its value.
func (r rig) largestError(got, want []tally.Ratio) (largest float64, where string) {
	for _, row := range r.sheet.Rows {
		for i := row.First; i < row.Last; i++ {
			x, y := got[i].X.Value()/got[i].Y.Value(), want[i].X.Value()/want[i].Y.Value()
			difference := math.Abs(x - y)
			if row.Metric == metrics.DelayQuantile && i == row.Last-1 {
				// The longest wait may be that of a mere sliver, but must not fall short.
				x, y = got[i].Max, want[i].Max
				difference = max(0, y-x) / (1 + y) / 2
			} else if !row.IsProbability() && row.Metric != metrics.DelayQuantile {
				difference /= 1 + y
			}
			if difference > largest || math.IsNaN(x) != math.IsNaN(y) {
				largest, where = difference, fmt.Sprintf("%v, tally %d: %g stepped and %g exact", row.Key, i-row.First, x, y)
			}
		}
	}
	return largest, where
}

// eachRandomNetwork draws networks with and without buffers, priorities and multicast.
func eachRandomNetwork(t *testing.T, check func(t *testing.T, net *topology.Network)) {
	for seed := range *simtest.Networks {
		t.Run(fmt.Sprint("fifo", seed), func(t *testing.T) { check(t, simtest.RandomNetwork(seed, seed%2 == 1)) })
		t.Run(fmt.Sprint("priority", seed), func(t *testing.T) { check(t, simtest.RandomPriorityNetwork(seed, seed%2 == 1)) })
	}
}

func TestShortStepsGiveTheExactTails(t *testing.T) {
	eachRandomNetwork(t, func(t *testing.T, net *topology.Network) {
		r := newRig(t, net, everything, engine.Span{Warmup: 16, Horizon: 128})
		want := r.tallies(t, r.NewEngine(r.setup, 0), kernel.Lanes, 1)
		for _, r.setup.Parcels = range []bool{false, true} {
			got := r.tallies(t, r.NewEngine(r.setup, 1.0/256), kernel.Lanes, kernel.Lanes)
			if largest, where := r.largestError(got, want); !(largest < 0.01) {
				t.Errorf("with parcels %v: %s", r.setup.Parcels, where)
			}
		}
	})
}

func TestEveryKernelGivesTheSameSamples(t *testing.T) {
	eachRandomNetwork(t, func(t *testing.T, net *topology.Network) {
		r := newRig(t, net, everything, engine.Span{Warmup: 16, Horizon: 128})
		for _, r.setup.Parcels = range []bool{false, true} {
			var want []tally.Ratio
			for i, name := range kernel.Available() {
				r.Kernel = name
				if got := r.tallies(t, r.NewEngine(r.setup, 0.25), kernel.Lanes, kernel.Lanes); i == 0 {
					want = got
				} else if !reflect.DeepEqual(got, want) {
					t.Errorf("%s differs from %s, with parcels %v", name, kernel.Available()[0], r.setup.Parcels)
				}
			}
		}
	})
}

func TestAReplicationIsTheSameInAnyCompany(t *testing.T) {
	eachRandomNetwork(t, func(t *testing.T, net *topology.Network) {
		r := newRig(t, net, everything, engine.Span{Warmup: 16, Horizon: 256})
		r.setup.Parcels = true
		e := r.NewEngine(r.setup, 0.25)
		together, alone := r.tallies(t, e, 4, 4), r.tallies(t, e, 4, 1)
		for i := range together {
			if a, b := &together[i], &alone[i]; a.X.Value() != b.X.Value() || a.Y.Value() != b.Y.Value() {
				t.Fatalf("tally %d is %g side by side, and %g one at a time", i, a.X.Value(), b.X.Value())
			}
		}
	})
}

// The first link never sends faster than the second serves, so only the other flow can start a queue there.
func TestRoundingStartsNoQueue(t *testing.T) {
	net := &topology.Network{
		Nodes: []topology.Node{{Name: "a", Capacity: 1.3}, {Name: "b", Capacity: 1.3}},
		Flows: []topology.Flow{
			{Name: "f", Count: 5, Path: []string{"a", "b"}, Source: simtest.OnOff(1, 0.06, 3)},
			{Name: "g", Count: 5, Path: []string{"a", "b"}, Source: simtest.OnOff(0.7, 0.05, 0.9)},
			{Name: "other", Count: 1, Path: []string{"b"}, Source: simtest.OnOff(0.2, 0.002, 2)},
		},
	}
	r := newRig(t, net, metrics.Request{Overflow: []float64{0}, FreezeOut: []float64{0}, DelayTail: []float64{0}}, engine.Span{Warmup: 16, Horizon: 128})
	r.setup.Parcels = true
	got, want := r.tallies(t, r.NewEngine(r.setup, 1.0/256), kernel.Lanes, kernel.Lanes), r.tallies(t, r.NewEngine(r.setup, 0), kernel.Lanes, 1)
	if largest, where := r.largestError(got, want); !(largest < 0.01) {
		t.Error(where)
	}
}
