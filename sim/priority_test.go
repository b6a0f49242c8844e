package sim_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/fluidsim/fluidsim/metrics"
	"github.com/fluidsim/fluidsim/sim"
	"github.com/fluidsim/fluidsim/sim/internal/simtest"
	"github.com/fluidsim/fluidsim/sources"
	"github.com/fluidsim/fluidsim/topology"
)

// ranked gives the flows falling priorities.
func ranked(net *topology.Network) *topology.Network {
	for i := range net.Flows {
		net.Flows[i].Priority = -i
	}
	return net
}

func threeClasses(source func(sigma, rho float64) sources.Source) *topology.Network {
	return ranked(link(10, flow("A", 1, source(20, 2)), flow("B", 1, source(30, 3)), flow("C", 1, source(10, 4))))
}

// expectExactly is expect for the exact engine alone.
func expectExactly(t *testing.T, net *topology.Network, options sim.Options, values ...known) {
	t.Helper()
	options.Engine, options.Seed = "exact", 1
	result := mustRun(t, net, requestFor(values), options)
	for _, want := range values {
		got := find(t, result, want.key)
		allowed := 1e-6
		if !math.IsNaN(got.High) {
			allowed += got.High - got.Low
		}
		if !(math.Abs(got.Value-want.value) <= allowed) || allowed > 0.1*want.value+2e-6 {
			t.Errorf("%v is %.8g, want %.8g ± %.2g", want.key, got.Value, want.value, allowed)
		}
	}
}

// Sources that are greedy from one instant on attain the worst case of each priority.
func TestGreedySourcesAttainTheWorstCaseOfEachPriority(t *testing.T) {
	net := threeClasses(func(sigma, rho float64) sources.Source {
		return aligned(sources.OnOff{Sigma: sigma, Rho: rho, Peak: inf, Plateau: 200 - sigma/rho})
	})
	longest := func(flow string, value float64) known { return known{at(metrics.MaxDelay, "", flow, 0), value, 0} }
	expect(t, net, sim.Options{}, longest("A", 2), longest("B", 6.25), longest("C", 12), known{atLink(metrics.MaxBacklog, 0), 60, 0})
}

// The highest k priorities have the mean backlog Σρσ / (2(c − Σρ)) of a FIFO node.
func TestPoissonBatchesUnderPriority(t *testing.T) {
	net := threeClasses(func(sigma, rho float64) sources.Source { return sources.ExpOff{Sigma: sigma, Rho: rho, Peak: inf} })
	expect(t, net, sim.Options{Precision: 0.025}, delay("", "A", 1.25, 0), delay("link", "B", 3.5, 0), delay("", "C", 18, 0),
		delay("link", "", 85.0/9, 0), known{atLink(metrics.MeanBacklog, 0), 85, 0})
}

func sameValue(a, b float64) bool {
	return math.Abs(a-b) <= 1e-8*(1+math.Abs(b)) || math.IsNaN(a) && math.IsNaN(b)
}

var samePaths = sim.Options{Seed: 2, Replications: 2, Engine: "exact", Rare: "off", Warmup: new(16.0), Horizon: 64}

func TestTheJointBacklogOfTheHighestPrioritiesIsThatOfFIFO(t *testing.T) {
	request := metrics.Request{Overflow: []float64{0, 1.1}, FreezeOut: []float64{0.7}, MaxBacklog: true}
	for seed := range *simtest.Networks {
		net := simtest.RandomPriorityNetwork(seed, false)
		net.Nodes, net.Slot = []topology.Node{{Name: "link", Capacity: 0.01}}, float64(seed%2)/4
		for i := range net.Flows {
			net.Flows[i].Path, net.Flows[i].Multicast = []string{"link"}, nil
			net.Nodes[0].Capacity += 1.3 * net.Flows[i].Rate()
		}
		for ; len(net.Flows) > 1; net.Flows = net.Flows[:len(net.Flows)-1] {
			slices.SortStableFunc(net.Flows, func(a, b topology.Flow) int { return b.Priority - a.Priority })
			fifo := *net
			fifo.Flows = slices.Clone(net.Flows)
			for i := range fifo.Flows {
				fifo.Flows[i].Priority = 0
			}
			got := mustRun(t, net, request, samePaths)
			for _, want := range mustRun(t, &fifo, request, samePaths).Estimates {
				if e := find(t, got, want.Key); want.Metric != metrics.MeanDelay && !sameValue(e.Value, want.Value) {
					t.Errorf("network %d: %v is %.12g, and %.12g under FIFO", seed, want.Key, e.Value, want.Value)
				}
			}
		}
	}
}

// followed asks for all that needs fluid to be followed, but for quantiles, whose grids depend on the window.
var followed = metrics.Request{DelayTail: []float64{0, 1.5}, MaxDelay: true, Burstiness: true}

// compareFlows holds the rows of the flows in a part of a network to those in the whole.
func compareFlows(t *testing.T, seed uint64, whole, part *topology.Network) {
	t.Helper()
	got := mustRun(t, whole, followed, samePaths)
	for _, want := range mustRun(t, part, followed, samePaths).Estimates {
		// The centre about which a spread is summed comes from a pilot.
		if want.Flow == "" || want.Metric == metrics.BurstinessSD {
			continue
		}
		if e := find(t, got, want.Key); !sameValue(e.Value, want.Value) {
			t.Errorf("network %d: %v is %.12g, and %.12g in a part of the network", seed, want.Key, e.Value, want.Value)
		}
	}
}

func TestLowerPrioritiesDisturbNothing(t *testing.T) {
	for seed := range *simtest.Networks {
		net := simtest.RandomPriorityNetwork(seed, seed%2 == 1)
		higher := *net
		higher.Flows = slices.DeleteFunc(slices.Clone(net.Flows), func(f topology.Flow) bool { return f.Priority < 0 })
		if len(higher.Flows) > 0 {
			compareFlows(t, seed, net, &higher)
		}
	}
}

// A lower queue finds out when fluid leaves in a way of its own, which must come to the same if it has all the capacity.
func TestALowerQueueBelowATrickleIsFIFO(t *testing.T) {
	for seed := range *simtest.Networks {
		fifo := simtest.RandomNetwork(seed, false)
		net := *fifo
		net.Flows = slices.Clone(fifo.Flows)
		for i, node := range net.Nodes {
			trickle := flow("above "+node.Name, 1, sources.Constant{Rho: 1e-14}, node.Name)
			trickle.Priority = 1
			net.Flows = append(net.Flows, trickle)
			if seed%2 == 1 {
				net.Slot, fifo.Slot, net.Nodes[i].Latency, net.Nodes[i].Propagation = 0.25, 0.25, 0.5, 0
			}
		}
		compareFlows(t, seed, &net, fifo)
	}
}

func TestAMulticastPathIsLikeAUnicastFlow(t *testing.T) {
	for seed := range uint64(6) {
		build := func(path []string, multicast ...topology.Branch) *topology.Network {
			net := &topology.Network{Slot: float64(seed%2) / 4}
			for _, name := range []string{"up", "left", "right"} {
				cross := flow("at "+name, 3, onOff(1, 0.1, inf), name)
				cross.Priority = int(seed/2%3) - 1
				net.Nodes, net.Flows = append(net.Nodes, topology.Node{Name: name, Capacity: 1, Latency: 0.25}), append(net.Flows, cross)
			}
			tree := flow("tree", 1, onOff(2, 0.4, 1.5+float64(seed)), path...)
			tree.Multicast = multicast
			net.Flows = append(net.Flows, tree)
			return net
		}
		paths := [][]string{{"up", "left"}, {"up", "right"}, {"up"}, {"up", "right"}}
		for i, path := range paths {
			var others []topology.Branch
			for j, other := range slices.Delete(slices.Clone(paths), i, i+1) {
				others = append(others, topology.Branch{Name: strings.Repeat("b", j+1), Path: other})
			}
			whole := mustRun(t, build(others[0].Path, others[1], others[2], topology.Branch{Name: "last", Path: path}), followed, samePaths)
			for _, want := range mustRun(t, build(path), followed, samePaths).Estimates {
				if want.Node != "" || want.Flow != "tree" {
					continue
				}
				if e := find(t, whole, at(want.Metric, "", "last", want.Level)); !sameValue(e.Value, want.Value) {
					t.Errorf("case %d, path %v: %v is %.12g, and %.12g for a unicast flow", seed, path, e.Key, e.Value, want.Value)
				}
			}
		}
	}
}

// The backlog never exceeds 1.5, but what is queued behind the higher flow's plateau waits for all of it.
func TestALowPriorityWaitsLongerThanItsBacklogSays(t *testing.T) {
	high := aligned(sources.OnOff{Sigma: 10, Rho: 0.5, Peak: 1})
	net := buffered(ranked(link(1, flow("high", 1, high), flow("low", 1, aligned(onOff(1.5, 1.5/40, inf))))), 1.5)
	expect(t, net, sim.Options{}, known{at(metrics.DelayTail, "", "low", 21), 1.0 / 3, 0},
		known{atLink(metrics.DelayTail, 21), 0.5 / 21.5, 0}, known{at(metrics.MaxDelay, "", "low", 0), 21.5, 0})
}

func TestEachPriorityHasABufferOfItsOwn(t *testing.T) {
	batches := func(sigma float64) sources.Source { return aligned(onOff(sigma, sigma/20, inf)) }
	net := buffered(ranked(link(1, flow("high", 1, batches(4)), flow("low", 1, batches(6)))), 3)
	expect(t, net, sim.Options{}, known{at(metrics.Loss, "", "high", 0), 0.25, 0}, known{at(metrics.Loss, "link", "low", 0), 0.5, 0},
		known{atLink(metrics.Loss, 0), 0.4, 0}, known{atLink(metrics.Overflow, 5), 0.05, 0}, delay("", "low", 4.5, 0))
}

func TestAStarvedQueueLosesAll(t *testing.T) {
	net := buffered(ranked(link(1, flow("high", 1, sources.Constant{Rho: 2}), flow("low", 1, sources.Constant{Rho: 0.001}))), 5)
	expectExactly(t, net, sim.Options{}, known{at(metrics.Loss, "", "low", 0), 1, 0}, known{atLink(metrics.MeanBacklog, 0), 10, 0})
	_, err := sim.Run(t.Context(), net, metrics.Request{}, sim.Options{Warmup: new(0.0), Engine: "exact"})
	if err == nil || !strings.Contains(err.Error(), "next to no service") {
		t.Errorf("fluid that never leaves has no delay, and the error is %v", err)
	}
}

// The node is all but always busy, so it admits fluid at the rate 1, and by Little's law
// the mean delay is the mean backlog. Half of that waits in a queue that no run sees served.
func TestAQueueThatIsSeldomServedCountsInTheNodesDelay(t *testing.T) {
	poisson := func(rho float64) sources.Source { return sources.ExpOff{Sigma: 1, Rho: rho, Peak: inf} }
	net := buffered(ranked(link(1, flow("high", 1, poisson(2)), flow("low", 1, poisson(0.5)))), 30)
	result := mustRun(t, net, metrics.Request{}, sim.Options{Engine: "exact", Replications: 8})
	if e := find(t, result, atLink(metrics.MeanDelay, 0)); !(58 < e.Value && e.Value < 60) {
		t.Errorf("got %+v, want nearly both buffers", e)
	}
}

func TestALongerWarmupChangesNothingUnderPriority(t *testing.T) {
	for seed := range *simtest.Networks {
		checkWarmup(t, seed, simtest.RandomPriorityNetwork(seed, seed%2 == 1))
	}
}

func TestALoadOfOneIsSimulatedOverACommonPeriod(t *testing.T) {
	net := link(6, flow("f", 2, aligned(onOff(9, 3, inf))))
	expect(t, net, sim.Options{}, known{at(metrics.MaxDelay, "", "f", 0), 3, 0}, known{atLink(metrics.MeanBacklog, 0), 9, 0})
	// Two batches of 1 in a period of 2 lie a uniform time d ≤ 1 apart, and the mean backlog is 1 − d/2.
	expect(t, link(1, flow("f", 2, onOff(1, 0.5, inf))), quick, known{atLink(metrics.MeanBacklog, 0), 0.75, 0})
	thirds := ranked(link(0.3, flow("high", 1, aligned(onOff(1, 0.1, inf))), flow("low", 1, aligned(onOff(2, 0.2, inf)))))
	expectExactly(t, thirds, sim.Options{}, known{at(metrics.MaxDelay, "", "low", 0), 10, 0}, known{atLink(metrics.Overflow, 1.5), 0.5, 0})

	_, err := sim.Run(t.Context(), link(1, flow("f", 1, onOff(1, 0.5, inf)), flow("g", 1, onOff(math.Sqrt2, 0.5, inf))), metrics.Request{}, quick)
	if err == nil || !strings.Contains(err.Error(), "common period") {
		t.Errorf("periods of 2 and 2√2 have none in common, and the error is %v", err)
	}
}

// In whole numbers, a lower queue often empties just as a higher one gets more. In other units
// rounding leaves crumbs there, which must not be taken to wait for the next busy period.
func TestCoincidencesSurviveRounding(t *testing.T) {
	request := metrics.Request{MaxDelay: true, DelayTail: []float64{0}, Overflow: []float64{0}}
	for seed := range 24 * *simtest.Networks {
		build := func(time, volume float64) *sim.Result {
			rng := rand.New(rand.NewPCG(seed, 3))
			net := simtest.RandomPriorityNetwork(seed, false)
			for i := range net.Nodes {
				net.Nodes[i] = topology.Node{Name: net.Nodes[i].Name, Capacity: 4 * volume / time, Latency: float64(rng.IntN(2)) * time}
			}
			for i := range net.Flows {
				f, period, size := &net.Flows[i], float64(int(8)<<rng.IntN(2)), float64(int(2)<<rng.IntN(2))
				rho, peak := size/period, []float64{inf, 1, 2, 4}[rng.IntN(4)]
				source := sources.OnOff{Sigma: size * (1 - rho/peak) * volume, Rho: rho * volume / time, Peak: peak * volume / time, Phase: sources.Aligned}
				f.Source, f.Shape, f.Count = source, nil, 1
			}
			return mustRun(t, net, request, sim.Options{Engine: "exact", Rare: "off"})
		}
		const time, volume = 1e-3 / 3, 0.7
		scaled := build(time, volume)
		for _, want := range build(1, 1).Estimates {
			unit := map[metrics.Dimension]float64{metrics.Time: time, metrics.Volume: volume, metrics.Fraction: 1}[want.Metric.Dimension()]
			if got := find(t, scaled, want.Key).Value / unit; !sameValue(got, want.Value) {
				t.Errorf("network %d: %v is %.12g, and %.12g in other units", seed, want.Key, want.Value, got)
			}
		}
	}
}

func TestThePathOfANodeIsItsJointBacklog(t *testing.T) {
	net := ranked(link(1, flow("high", 1, aligned(onOff(2, 0.25, inf))), flow("low", 1, aligned(onOff(3, 0.375, inf)))))
	times, backlogs, err := sim.Path(t.Context(), net, "link", sim.Options{}, 100)
	if err != nil || len(times) < 4 {
		t.Fatal(times, err)
	}
	for i, time := range times {
		if time > 1e-9 && math.Abs(backlogs[i]-max(0, 5-time)) > 1e-9 {
			t.Errorf("the backlog at %g is %g", time, backlogs[i])
		}
	}
}
