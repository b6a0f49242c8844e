package witness

import (
	"cmp"
	"flag"
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/stat"

	"github.com/fluidsim/fluidsim/bounds"
	"github.com/fluidsim/fluidsim/internal/model"
	"github.com/fluidsim/fluidsim/metrics"
	"github.com/fluidsim/fluidsim/sources"
	"github.com/fluidsim/fluidsim/topology"
)

var (
	networks = flag.Uint64("networks", 3, "how many networks of each family to draw")
	first    = flag.Uint64("first", 1, "the seed of the first")
	work     = flag.Float64("work", 2e5, "the work of each search, or 0 for that of the command")
)

// checkAllowed tries every pair of points against the flow as it was declared.
func checkAllowed(t *testing.T, declared, sent topology.Flow) {
	t.Helper()
	own, _ := declared.Source.Envelope()
	envelopes, s := []sources.Envelope{own}, sent.Source.(sources.Schedule)
	if declared.Shape != nil {
		envelopes = append(envelopes, *declared.Shape)
	}
	for _, e := range envelopes {
		for j := range s.Times {
			for i := range j {
				time, volume := s.Times[j]-s.Times[i], (s.Volumes[j]-s.Volumes[i])/float64(declared.Count)-1e-9
				if volume > e.Sigma+e.Rho*time || volume > e.Peak*time {
					t.Errorf("%s sends %g in the time %g, against %+v", sent.Name, volume, time, e)
				}
			}
		}
	}
}

// With -v this prints the ratios of docs/worst-case.md. They leave out the fixed delays, which would flatter them.
func TestNoWitnessExceedsABound(t *testing.T) {
	for _, f := range families {
		t.Run(f.name, func(t *testing.T) {
			var ratios []float64
			for seed := *first; seed < *first+*networks; seed++ {
				ratios = append(ratios, checkNetwork(t, f.draw(seed), seed)...)
			}
			slices.Sort(ratios)
			mean := stat.Mean(ratios, nil)
			t.Logf("%d paths: mean %.3f, 5%% below %.3f, least %.3f", len(ratios), mean, ratios[len(ratios)/20], ratios[0])
			if mean < f.leastMean || ratios[0] < f.least {
				t.Errorf("the witnesses reach %.3f of the bounds on average and %.3f at least, want %g and %g", mean, ratios[0], f.leastMean, f.least)
			}
		})
	}
}

func checkNetwork(t *testing.T, net *topology.Network, seed uint64) (ratios []float64) {
	compiled, longest := model.Compile(net), map[metrics.Key]float64{}
	for _, path := range compiled.Paths {
		b, err := enclose(t.Context(), compiled, path, cmp.Or(int(*work), effort))
		if err != nil {
			t.Fatalf("seed %d, %s: %v", seed, path.Name, err)
		}
		w, bound, fixed := b.Witness, b.queueing(), b.fixed
		// The engine may find another bit that waits longer than the marked one.
		if w.Delay < w.expected-1e-6 {
			t.Errorf("seed %d, %s: the engine gives %.10g, and the search %.10g", seed, path.Name, w.Delay, w.expected)
		}
		for _, sent := range w.Network.Flows {
			checkAllowed(t, compiled.Path(sent.Name).Flow.Flow, sent)
		}
		for key, delay := range w.Longest {
			longest[key] = max(longest[key], delay)
		}
		if bound > 1e-9 {
			ratios = append(ratios, (w.Delay-fixed)/bound)
		}
	}
	rows, err := bounds.Compute(net, metrics.Request{MaxDelay: true})
	if err != nil {
		t.Fatal(err)
	}
	for _, row := range rows {
		for _, b := range row.Bounds {
			if longest[row.Key] > b.Value+1e-9 {
				t.Errorf("seed %d, %+v: %.10g is above %s, %.10g", seed, row.Key, longest[row.Key], b.Name, b.Value)
			}
		}
	}
	return ratios
}

func TestKnownWorstCasesAreReached(t *testing.T) {
	flow := func(name string, priority int, sigma, rho float64, path ...string) topology.Flow {
		return topology.Flow{Name: name, Count: 1, Priority: priority, Path: path, Source: sources.OnOff{Sigma: sigma, Rho: rho, Peak: math.Inf(1)}}
	}
	a, b := topology.Node{Name: "a", Capacity: 10}, topology.Node{Name: "b", Capacity: 10}
	shaped, steady, unlimited := flow("x", 0, 10, 1, "a"), flow("f", 0, 0, 0, "a"), flow("f", 0, 0, 0, "a")
	shaped.Shape = &sources.Envelope{Sigma: 1, Rho: 20, Peak: math.Inf(1)}
	steady.Source, unlimited.Source = sources.Constant{Rho: 2}, sources.ExpOff{Sigma: 1, Rho: 1, Peak: math.Inf(1)}
	for name, c := range map[string]struct {
		nodes []topology.Node
		flows []topology.Flow
		want  float64
	}{
		"middle priority": {[]topology.Node{a}, []topology.Flow{flow("f", 2, 30, 3, "a"), flow("A", 3, 20, 2, "a"), flow("C", 1, 10, 4, "a")}, 6.25},
		"lowest priority": {[]topology.Node{a}, []topology.Flow{flow("f", 1, 10, 4, "a"), flow("A", 3, 20, 2, "a"), flow("B", 2, 30, 3, "a")}, 12},
		"priority at two": {[]topology.Node{a, b}, []topology.Flow{flow("f", 0, 30, 3, "a", "b"), flow("A", 1, 20, 2, "a"), flow("B", 1, 20, 2, "b")}, 8.75},
		"two buckets":     {[]topology.Node{a}, []topology.Flow{flow("f", 0, 1, 1, "a"), shaped}, 0.2 + 1.1*9/19},
		"full load":       {[]topology.Node{a}, []topology.Flow{flow("f", 0, 9, 5, "a"), flow("x", 0, 9, 5, "a")}, 1.8},
		"steady flow":     {[]topology.Node{a}, []topology.Flow{steady, flow("x", 0, 9, 5, "a")}, 0.9},
		"far apart": {
			[]topology.Node{{Name: "a", Capacity: 1e9, Propagation: 1}, {Name: "b", Capacity: 1e9}},
			[]topology.Flow{flow("f", 0, 1, 1, "a", "b"), flow("x", 0, 5000, 1, "b")}, 1 + 5001e-9,
		},
		"nothing to wait":   {[]topology.Node{{Name: "a", Capacity: 10, Latency: 3}}, []topology.Flow{steady}, 3},
		"only by a buffer":  {[]topology.Node{{Name: "a", Capacity: 10, Buffer: new(5.0)}}, []topology.Flow{unlimited}, 0.5},
		"a buffer is short": {[]topology.Node{{Name: "a", Capacity: 10, Buffer: new(5.0)}}, []topology.Flow{flow("f", 0, 9, 1, "a"), flow("x", 0, 9, 1, "a")}, 0.5},
	} {
		net := &topology.Network{Nodes: c.nodes, Flows: c.flows}
		compiled := model.Compile(net)
		if b, err := Enclose(t.Context(), compiled, compiled.Path("f")); err != nil || math.Abs(b.Witness.Delay-c.want) > 1e-6*c.want {
			t.Errorf("%s: %.9g, %v; want %.9g", name, b.Witness.Delay, err, c.want)
		}
	}
}

// Rounding the end of a burst adds to its volume in proportion to the peak.
func TestHighPeaksHaveWitnesses(t *testing.T) {
	for _, peak := range []float64{1e3, 1e7, 1e11, 1e30} {
		flow := func(name string, sigma, rho float64, path ...string) topology.Flow {
			return topology.Flow{Name: name, Count: 1, Path: path, Source: sources.OnOff{Sigma: sigma, Rho: rho, Peak: peak}}
		}
		net := model.Compile(&topology.Network{
			Nodes: []topology.Node{{Name: "a", Capacity: 1}, {Name: "b", Capacity: 0.9}},
			Flows: []topology.Flow{flow("f", 1, 0.2, "a", "b"), flow("g", 4, 0.2, "a"), flow("h", 2, 0.1, "b")},
		})
		for _, path := range net.Paths {
			b, err := Enclose(t.Context(), net, path)
			if ratio := b.Witness.Delay / b.Bound.Value; err != nil || !(0.99 < ratio && ratio < 1+1e-9) {
				t.Fatalf("at a peak of %g the witness of %s reaches %g of the bound: %v", peak, path.Name, ratio, err)
			}
			for _, sent := range b.Witness.Network.Flows {
				checkAllowed(t, net.Path(sent.Name).Flow.Flow, sent)
			}
		}
	}
}

// Both flows leave a at the rate 10, and the one on the longer way can be overtaken for half a unit of time.
func TestABracketClosesWhereBranchesMeetAgain(t *testing.T) {
	source := sources.OnOff{Sigma: 100, Rho: 1, Peak: math.Inf(1)}
	net := model.Compile(&topology.Network{
		Nodes: []topology.Node{{Name: "a", Capacity: 10}, {Name: "b", Capacity: 10, Latency: 1}, {Name: "c", Capacity: 10, Latency: 1.5}, {Name: "d", Capacity: 11}},
		Flows: []topology.Flow{
			{Name: "f", Count: 1, Path: []string{"d"}, Source: sources.Constant{Rho: 1}},
			{Name: "x", Count: 1, Path: []string{"a", "b", "d"}, Source: source},
			{Name: "y", Count: 1, Path: []string{"a", "c", "d"}, Source: source},
		},
	})
	const want = 5.0 / 11
	if b, err := Enclose(t.Context(), net, net.Path("f")); err != nil || math.Abs(b.Bound.Value-want) > 1e-6 || b.Witness.Delay < 0.99*want {
		t.Errorf("%.9g to %.9g, %v; want %.9g", b.Witness.Delay, b.Bound.Value, err, want)
	}
}

func TestTrafficBeyondABucketIsRefused(t *testing.T) {
	flow := &model.Flow{Flow: topology.Flow{Count: 2, Source: sources.OnOff{Sigma: 3, Rho: 1, Peak: 4}}}
	for _, c := range []struct {
		times, volumes []float64
		allowed        bool
	}{
		{[]float64{0, 1, 4, 5}, []float64{0, 8, 8, 16}, true},
		{[]float64{0, 1, 3.9, 4.9}, []float64{0, 8, 8, 16}, false},
		{[]float64{0, 0.1}, []float64{0, 0.801}, false},
		{[]float64{5}, []float64{0.001}, false},
	} {
		if err := conforms(flow, sources.Schedule{Times: c.times, Volumes: c.volumes}); (err == nil) != c.allowed {
			t.Errorf("%+v: %v", c, err)
		}
	}
}
