package sim_test

import (
	"math"
	"testing"

	"github.com/fluidsim/fluidsim/metrics"
	"github.com/fluidsim/fluidsim/sim"
	"github.com/fluidsim/fluidsim/sources"
	"github.com/fluidsim/fluidsim/topology"
)

// The values here are closed forms, or come from an independent exact simulation.

var quick = sim.Options{Precision: 0.01, Rare: "off"}

func delay(node, flow string, value, standardError float64) known {
	return known{at(metrics.MeanDelay, node, flow, 0), value, standardError}
}

func overflow(level, value, standardError float64) known {
	return known{atLink(metrics.Overflow, level), value, standardError}
}

func TestOneExtremalSource(t *testing.T) {
	source := onOff(10, 0.6, 3)
	source.Plateau = 8.629449
	expect(t, link(1, flow("f", 1, source)), quick, delay("link", "", 4.8815536469, 0), delay("", "f", 4.8815536469, 0))
	source.Plateau = 40.0 / 3
	expect(t, link(1, flow("f", 1, source)), quick, known{atLink(metrics.FreezeOut, 3), 0.7804878, 0}, overflow(3, 0.4682927, 0))
}

func TestExponentialSilences(t *testing.T) {
	net := link(1, flow("small", 5, sources.ExpOff{Sigma: 1, Rho: 0.07, Peak: 1.01}), flow("large", 5, sources.ExpOff{Sigma: 10, Rho: 0.07, Peak: 1.01}))
	expect(t, net, quick, delay("link", "", 5.80858, 0), delay("link", "small", 4.38284, 0), delay("link", "large", 7.23432, 0))
}

func TestPeriodicClasses(t *testing.T) {
	expect(t, twoClasses(50, 0.007), sim.Options{Precision: 0.02, Rare: "off"},
		delay("link", "", 5.898, 0.007), delay("link", "small", 4.360, 0.005), delay("link", "large", 7.436, 0.009),
		overflow(10, 0.14779, 0.0002), overflow(20, 0.04332, 0.00015))
	expect(t, twoClasses(5, 0.09), quick,
		delay("link", "", 7.920, 0.005), delay("link", "small", 7.166, 0.005), delay("link", "large", 8.674, 0.005))
}

func TestSharpBurstsAndLoss(t *testing.T) {
	net, rough := link(1, flow("f", 100, onOff(0.05, 0.007, 5))), sim.Options{Precision: 0.025, Rare: "off"}
	expect(t, net, rough, overflow(0.3, 0.006918, 0.00003), known{atLink(metrics.FreezeOut, 0.3), 0.009882, 0.00004})
	expect(t, buffered(net, 0.3), rough, known{atLink(metrics.Loss, 0), 0.003471, 0.00002})
}

func TestPeriodicBatches(t *testing.T) {
	net := link(1, flow("f", 100, onOff(1, 0.008, inf)))
	expect(t, net, sim.Options{Precision: 0.02, Rare: "off"}, overflow(5, 0.0633722, 0), overflow(0, 0.8, 0))
	expect(t, net, sim.Options{Precision: 0.03}, overflow(25, 2.12238e-10, 0), overflow(30, 1.45617e-13, 0))
}

func TestMarkovSources(t *testing.T) {
	markov := func(peak float64) sources.Markov { return sources.Markov{Sigma: peak / 3, Rho: peak / 3, Peak: peak} }
	expect(t, link(1, flow("f", 1, markov(2))), quick, known{atLink(metrics.MeanBacklog, 0), 0.666667, 0}, overflow(1, 0.245253, 0))
	expect(t, link(4.5, flow("f", 10, markov(1))), sim.Options{Precision: 0.02},
		known{atLink(metrics.MeanBacklog, 0), 0.190990, 0},
		overflow(0.5, 0.127468, 0), overflow(1, 0.0588456, 0), overflow(2, 0.0138067, 0), overflow(5, 1.96615e-4, 0))
}

// In M/M/1 at load 1/2, with service of mean 1, fluid finds an exponential backlog of mean 2.
func TestPoissonBatchesOfExponentialSize(t *testing.T) {
	net := link(1, flow("f", 3, sources.Markov{Sigma: 1, Rho: 0.5 / 3, Peak: inf}))
	net.Nodes[0].Latency = 0.25
	expect(t, net, sim.Options{Precision: 0.02, Rare: "off"},
		delay("link", "", 2.25, 0), overflow(3, 0.5*math.Exp(-1.5), 0),
		known{at(metrics.DelayTail, "link", "f", 4.25), math.Exp(-2), 0}, known{atLink(metrics.DelayTail, 0.1), 1, 0},
		known{atLink(metrics.DelayQuantile, 0.5), 0.25 + 2*math.Ln2, 0}, known{at(metrics.DelayQuantile, "", "f", 0.999), 0.25 + 6*math.Ln10, 0})
}

func TestWorstPacketSchedules(t *testing.T) {
	for _, c := range []struct {
		copies            int
		sigma, rate, wait float64
	}{{1, 6, 0.5, 3.33333}, {1, 20, 0.9, 15.076923}, {1, 3, 0.2, 1.5}, {3, 9, 0.5, 5.8}, {3, 9, 0.7, 6.357143}, {4, 24, 0.8, 17.5}} {
		n := float64(c.copies)
		source := sources.Packets{Sigma: c.sigma / n, Rho: c.rate / n, Packet: 1, Phase: sources.Aligned}
		expect(t, link(1, flow("f", c.copies, source)), quick, known{atLink(metrics.PacketWait, 0), c.wait, 0}, delay("link", "", c.wait+0.5, 0))
	}
}

func TestTwoInterleavedFlowsOfOneCopyCoincide(t *testing.T) {
	source := onOff(1, 0.1, 2)
	source.Phase = sources.Interleaved
	expect(t, link(1, flow("a", 1, source), flow("b", 1, source)), quick, delay("link", "", 1.5/1.9, 0))
	expect(t, link(1, flow("a", 2, source)), quick, delay("link", "", 0.5/1.9, 0))
}

func tandem(first, second float64, flows ...topology.Flow) *topology.Network {
	return &topology.Network{Nodes: []topology.Node{{Name: "a", Capacity: first}, {Name: "b", Capacity: second}}, Flows: flows}
}

func TestThroughTraffic(t *testing.T) {
	net := tandem(10, 10, flow("through", 20, onOff(1, 0.07, 11), "a", "b"), flow("local", 80, onOff(1, 0.07, 11), "a"), flow("fresh", 200, onOff(1, 0.03, 11), "b"))
	expect(t, net, quick, delay("a", "", 0.11083, 0.0003), delay("b", "", 0.13349, 0.0002), delay("b", "through", 0.12657, 0.0003), delay("b", "fresh", 0.13510, 0.0003))
}

// A batch of 6 leaves a at rate 2 and b at rate 1: its bit at depth x waits x/2 at each.
// Summing the tails of the two nodes would give other values.
func TestFluidIsFollowedAlongItsPath(t *testing.T) {
	net := tandem(2, 1, flow("f", 1, aligned(onOff(6, 0.5, inf)), "a", "b"))
	net.Nodes[0].Latency, net.Nodes[0].Propagation, net.Nodes[1].Latency, net.Nodes[1].Propagation = 0.5, 20, 0.25, 100
	expect(t, net, quick,
		delay("a", "f", 2, 0), delay("b", "f", 1.75, 0), delay("", "f", 23.75, 0),
		known{at(metrics.DelayTail, "", "f", 25.25), 0.25, 0}, known{at(metrics.DelayQuantile, "", "f", 0.9), 26.15, 0},
		known{at(metrics.MaxDelay, "", "f", 0), 26.75, 0}, known{at(metrics.MaxBacklog, "b", "", 0), 3, 0},
		known{at(metrics.Burstiness, "a", "f", 0), 4.5, 0}, known{at(metrics.Burstiness, "b", "f", 0), 3, 0},
		known{at(metrics.BurstinessSD, "b", "f", 0), 0, 0})

	// With room for 1 at b, the first 2 get through, and then half of the other 4.
	buffer := 1.0
	net.Nodes[1].Buffer = &buffer
	expect(t, net, quick, known{at(metrics.Loss, "", "f", 0), 1.0 / 3, 0}, delay("b", "f", 1, 0), delay("", "f", 20.75+(1+3)/2.0, 0))
}

// A batch of 4 and a steady 0.25 share a. The steady fluid queues behind the batch,
// so b sees the batch alone at rate 1 for 4, and holds 4·(1 − 0.8) at its end.
// Mixing by backlog would give less.
func TestFlowsLeaveInTheOrderOfArrival(t *testing.T) {
	net := tandem(1, 0.8, flow("batch", 1, aligned(onOff(4, 0.2, inf)), "a", "b"), flow("steady", 1, sources.Constant{Rho: 0.25}, "a"))
	expect(t, net, quick, delay("b", "batch", 0.5, 0), delay("a", "steady", 4*(16.0/3)/2/20, 0))
}

func TestSimultaneousBatchesMixInProportion(t *testing.T) {
	// The periods are 0.1 and 0.3, which no float holds exactly.
	net := link(100, flow("often", 1, aligned(onOff(1, 10, inf))), flow("seldom", 1, aligned(onOff(3, 10, inf))))
	expect(t, net, quick, delay("link", "seldom", 0.02, 0), delay("link", "often", (0.02+2*0.005)/3, 0))
}

func TestOverloadedBuffer(t *testing.T) {
	expect(t, buffered(link(1, flow("f", 5, sources.Constant{Rho: 0.25})), 7), quick,
		known{atLink(metrics.Loss, 0), 0.2, 0}, delay("link", "", 7, 0), overflow(6, 1, 0), overflow(7, 0, 0),
		known{atLink(metrics.DelayQuantile, 0.5), 7, 0})
	// Without a buffer, Erlang's and Engset's reasoning leaves the binomial excess.
	expect(t, buffered(link(1, flow("f", 2, onOff(1, 0.25, 1))), 0), quick, known{atLink(metrics.Loss, 0), 0.25 * 0.25 / 0.5, 0})
}

// A batch of 5 meets a bucket of 1 at rate 0.5: 4 wait for 4 on average, and 1 not at all.
func TestShaper(t *testing.T) {
	f := flow("f", 1, aligned(onOff(5, 0.25, inf)))
	f.Shape = &sources.Envelope{Sigma: 1, Rho: 0.5, Peak: inf}
	expect(t, link(1, f), quick, known{at(metrics.ShapingDelay, "", "f", 0), 3.2, 0}, known{atLink(metrics.MeanBacklog, 0), 1.0 / 20, 0},
		known{at(metrics.Burstiness, "link", "f", 0), 5 - 0.25*8, 0})
}

// Bursts overlap so seldom that a short run sees none do so, and every batch wait 1/2.
func TestAnIntervalAllowsForMeetingsNotSeen(t *testing.T) {
	const load = 2e-4
	result := mustRun(t, link(1, flow("f", 2, onOff(1, load/2, inf))), metrics.Request{}, sim.Options{Replications: 100, Horizon: 2 / load})
	if e, want := find(t, result, atLink(metrics.MeanDelay, 0)), 0.5+load/4; e.Low > want || e.High < want {
		t.Errorf("got %+v, want an interval around %g", e, want)
	}
}

// At load 1.001 the buffer takes 50,000 to fill. The backlog then keeps within σ = 1 of it.
func TestQuantileOfABufferThatFillsSlowly(t *testing.T) {
	net := buffered(link(1, flow("f", 1, onOff(1, 1.001, inf))), 50)
	median := known{atLink(metrics.DelayQuantile, 0.5), 50 - 0.5/1.001, 0}
	expect(t, net, sim.Options{Replications: 4, Step: 0.2}, median)
	if e := estimateOf(t, net, median.key, sim.Options{Replications: 4}); !(halfWidth(e) < 1e-3) {
		t.Errorf("got %+v, though every replication is nearly the same", e)
	}
}

func TestTraceAtRandomOffsets(t *testing.T) {
	trace := sources.Trace{Times: []float64{10, 135, 260, 385}, Sizes: []float64{1, 1, 1, 1}}
	expect(t, link(1, flow("f", 100, trace)), sim.Options{Precision: 0.03, Rare: "off"}, overflow(5, 0.0633722, 0))
}

// Rate 3 for a second and 0.5 for nine, at capacity 1: a triangle of height 2 and base 5 in every 10.
func TestTraceOfRates(t *testing.T) {
	trace := sources.Trace{Times: []float64{0, 4, 5, 10}, Sizes: []float64{2, 3, 2.5, 0}, Fluid: true}
	if e, _ := trace.Envelope(); e != (sources.Envelope{Sigma: 2.25, Rho: 0.75, Peak: 3}) {
		t.Errorf("the envelope is %+v", e)
	}
	backlog := atLink(metrics.MeanBacklog, 0)
	for _, engine := range []string{"exact", "stepped"} {
		expect(t, link(1, flow("f", 1, trace)), sim.Options{Engine: engine}, known{backlog, 0.5, 0})
	}
	steady := sources.Trace{Times: []float64{0, 0.1, 0.3}, Sizes: []float64{0.07, 0.14, 0}, Fluid: true}
	expect(t, link(1, flow("f", 1, steady)), sim.Options{}, known{backlog, 0, 0})
}

// With 0 or 2 arrivals a slot, the backlog is a random walk: P(W ≥ k) = (p/q)^k.
func TestSlottedRandomWalk(t *testing.T) {
	source := sources.Modulated{Slot: 0.5, Transitions: [][]float64{{0.75, 0.25}, {0.75, 0.25}},
		Arrivals: [][]sources.Outcome{{{Volume: 0, Probability: 1}}, {{Volume: 2, Probability: 1}}}}
	net := tandem(2, 2, flow("f", 1, source, "a", "b"))
	net.Slot, net.Nodes[0].Latency = 0.5, 1
	expect(t, net, sim.Options{Precision: 0.02},
		known{at(metrics.Overflow, "a", "", 0), 1.0 / 3, 0}, known{at(metrics.Overflow, "a", "", 2), 1.0 / 27, 0},
		known{at(metrics.MeanBacklog, "a", "", 0), 0.5, 0}, delay("b", "", 0, 0), delay("", "f", 1.5, 0),
		known{at(metrics.DelayTail, "", "f", 1.5), 2.0 / 9, 0}, known{at(metrics.DelayQuantile, "", "f", 0.9), 2, 0})
}

// Aligned flows whose periods have no common multiple meet in every phase in the
// long run, just as random phases do; only the maximum remembers that they lined up.
func TestFixedPhasesWithoutACommonPeriod(t *testing.T) {
	net := link(1, flow("a", 1, aligned(onOff(1, 0.1, inf))), flow("b", 1, aligned(onOff(1, 0.1*math.Sqrt2, inf))))
	// A batch waits 1/2 for itself, and the other flow's ρ/2 on average.
	expect(t, net, quick, delay("link", "a", 0.5+0.05*math.Sqrt2, 0), delay("link", "b", 0.55, 0), known{atLink(metrics.MaxBacklog, 0), 2, 0})
}
