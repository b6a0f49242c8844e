package bounds

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/fluidsim/fluidsim/metrics"
	"github.com/fluidsim/fluidsim/sources"
	"github.com/fluidsim/fluidsim/topology"
)

func markov(count int, sigma, rho, peak float64) topology.Flow {
	return copies(count, sources.Markov{Sigma: sigma, Rho: rho, Peak: peak})
}

func along(name string, f topology.Flow, path ...string) topology.Flow {
	f.Name, f.Path = name, path
	return f
}

// netOf has a node of each capacity, named a, b and so on.
func netOf(capacities []float64, flows ...topology.Flow) *topology.Network {
	net := &topology.Network{Flows: flows}
	for i, c := range capacities {
		net.Nodes = append(net.Nodes, topology.Node{Name: string(rune('a' + i)), Capacity: c})
	}
	return net
}

func quantileOf(node, flow string, p float64) metrics.Key {
	return metrics.Key{Metric: metrics.DelayQuantile, Node: node, Flow: flow, Level: p}
}

// The references come from another implementation, whose searches differ, and the
// truths from simulation.
func TestProvenBoundsMatchTheirReferences(t *testing.T) {
	a := oneNode(1, onOff(5, 1, 0.07, 1.01), onOff(5, 10, 0.07, 1.01))
	b := oneNode(1, onOff(50, 1, 0.007, 1.01), onOff(50, 10, 0.007, 1.01))
	c := oneNode(1, onOff(50, 1, 0.014, noPeak))
	d := oneNode(1, markov(10, 1, 0.03, 0.5), onOff(20, 5, 0.02, 2))
	// Volumes are in kbit, and times in ms.
	tandem := netOf([]float64{100, 200}, along("video", onOff(20, 262.144, 2, 100), "a", "b"),
		along("office", onOff(10, 131.072, 2, 100), "a"), along("backup", onOff(25, 524.288, 4, 200), "b"))
	hub := netOf([]float64{500, 500, 700}, along("north", onOff(100, 128, 2, 500), "a", "c"),
		along("south", onOff(60, 128, 2, 500), "b", "c"), along("offices", onOff(20, 512, 8, 1000), "b", "c"))
	line := netOf([]float64{1, 1, 1, 1}, along("through", onOff(20, 1, 0.014, 2), "a", "b", "c", "d"))
	for _, node := range line.Nodes {
		line.Flows = append(line.Flows, along("at "+node.Name, onOff(30, 1, 0.014, 2), node.Name))
	}
	for _, r := range []struct {
		net         *topology.Network
		key         metrics.Key
		name        string
		want, truth float64
	}{
		{a, overflow(20), "bursts", 0.0673, 0.0091},
		{a, overflow(46), "window", 3.37e-8, 9.4e-10},
		{b, overflow(20), "bursts", 0.109, 0.043},
		{b, overflow(20), "bursts-bucket", 0.307, 0.043},
		{b, overflow(130), "bursts", 9.69e-9, 9.9e-10},
		{c, overflow(2), "bursts", 0.235, 0.178},
		{c, overflow(15), "bursts", 2.49e-8, 1.32e-8},
		{c, overflow(15), "window-bucket", 2.15e-4, 1.32e-8},
		{oneNode(1, markov(20, 1, 0.02, 0.1), markov(10, 5, 0.03, 0.5)), overflow(150), "martingale", 1.26e-7, 2.8e-8},
		{d, overflow(20), "bursts", 0.0252, 0.0065},
		{d, overflow(70), "window", 3.03e-9, 4.3e-11},
		{tandem, delayOf("", "video"), "tree", 5.56, 3.18},
		{tandem, quantileOf("", "video", 0.99), "tree", 36.1, 13.7},
		{hub, delayOf("c", ""), "tree", 0.582, 0.149},
		{hub, quantileOf("c", "", 0.99), "tree", 3.95, 1.00},
		{line, delayOf("", "through"), "tree", 13.3, 3.87},
		{line, quantileOf("", "through", 0.99), "tree", 66.2, 11.1},
	} {
		got := boundOf(t, r.net, r.key, r.name)
		checkClose(t, fmt.Sprintf("%s for %+v", r.name, r.key), got.Value, r.want, 0.02)
		if got.Kind != Proven || got.Value < r.truth {
			t.Errorf("%s for %+v is %+v, and the truth %g", r.name, r.key, got, r.truth)
		}
	}
}

// exactAndProven calls check with each row's exact value and each of its proven bounds.
func exactAndProven(t *testing.T, net *topology.Network, request metrics.Request, check func(key metrics.Key, exact float64, b Bound)) {
	t.Helper()
	rows, err := Compute(net, request)
	if err != nil {
		t.Fatal(err)
	}
	for _, row := range rows {
		if i := slices.IndexFunc(row.Bounds, func(b Bound) bool { return b.Kind == Exact }); i >= 0 {
			for _, b := range row.Bounds {
				if b.Kind == Proven {
					check(row.Key, row.Bounds[i].Value, b)
				}
			}
		}
	}
}

func TestNoProvenBoundIsBelowAnExactValue(t *testing.T) {
	rng, deepest := rand.New(rand.NewPCG(15, 15)), map[string]float64{}
	for round := range 30 {
		count, load := int(logUniform(rng, 1, 1000)), []float64{1e-6, 0.05, 0.3, 0.6, 0.9, 0.99}[rng.IntN(6)]
		rho := load / float64(count)
		flow := onOff(count, 1, rho, noPeak)
		if round%2 == 1 {
			flow = markov(count, 1, rho, []float64{noPeak, logUniform(rng, 1.01, 100) / float64(count)}[min(1, rng.IntN(4))])
		}
		net := oneNode(1, flow)
		if round%5 == 0 {
			net = oneNode(1.5, flow, copies(1, sources.Constant{Rho: 0.5}))
		}
		// The levels at which the exact tail is 0.5, 0.1 and so on.
		s := describe(net).sites[0]
		exact, _ := ndd1(s)
		if k, err := markovClass(s); err == nil {
			exact.logOverflow = markovModes(k, s.spare).logAt
		}
		var request metrics.Request
		if count < 30 || round%2 == 1 { // bernoulli is slow to invert for many sources
			request.DelayQuantile = []float64{0.5, 1 - 1e-12}
		}
		for _, p := range []float64{0.5, 0.1, 1e-3, 1e-6, 1e-12, 1e-30, 1e-100} {
			request.Overflow = append(request.Overflow, formula{logOverflow: exact.logOverflow, scale: 1}.level(math.Log(p)))
		}
		request.DelayTail = request.Overflow[2:4]
		exactAndProven(t, net, request, func(key metrics.Key, exact float64, b Bound) {
			if b.Value < exact*(1-1e-6) && b.Name != "tfa" { // tfa takes a level within rounding of the worst case as that
				t.Errorf("%+v, %+v: %s is %g, below the exact %g", net.Flows, key, b.Name, b.Value, exact)
			}
			if key.Metric == metrics.Overflow && exact > 0 {
				deepest[b.Name] = max(deepest[b.Name], -math.Log10(exact))
			}
		})
	}
	for _, name := range []string{"bursts", "bursts-bucket", "window", "window-bucket", "martingale", "kingman", "busy-period"} {
		if deepest[name] < 99 {
			t.Errorf("%s was compared only down to 1e-%.0f", name, deepest[name])
		}
	}
}
