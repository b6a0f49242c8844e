package bounds

import (
	"testing"

	"github.com/fluidsim/fluidsim/metrics"
	"github.com/fluidsim/fluidsim/sources"
	"github.com/fluidsim/fluidsim/topology"
)

// The values in this file were worked out independently of this package.

func plateauOf(t *testing.T, net *topology.Network) float64 {
	t.Helper()
	resolved, err := ResolveExtremal(net)
	if err != nil {
		t.Fatal(err)
	}
	if _, untouched := net.Flows[0].Source.(sources.Extremal); !untouched {
		t.Error("ResolveExtremal changed its argument")
	}
	return resolved.Flows[0].Source.(sources.OnOff).Plateau
}

func TestExtremalForMeanDelay(t *testing.T) {
	net := oneNode(1, copies(1, sources.Extremal{Sigma: 10, Rho: 0.6, Peak: 3}))
	checkDigits(t, "plateau", plateauOf(t, net), "8.629449")
	for _, key := range []metrics.Key{meanDelay, delayOf("link", "f0"), delayOf("", "f0")} {
		checkBound(t, net, key, "extremal", Exact, "4.8815536469")
	}
	checkBound(t, oneNode(1, onOff(1, 10, 0.6, 3)), meanDelay, "extremal", Proven, "4.8815536469")
	checkBound(t, oneNode(1, onOff(1, 10, 0.75, noPeak)), meanDelay, "extremal", Proven, "6.666666667")
	checkBound(t, oneNode(1, onOff(1, 10, 0.6, 0.9)), meanDelay, "extremal", Exact, "0")
}

func TestExtremalForOverflow(t *testing.T) {
	net := oneNode(1, copies(1, sources.Extremal{Sigma: 10, Rho: 0.6, Peak: 3, Maximize: sources.Overflow, Level: 3}))
	checkDigits(t, "plateau", plateauOf(t, net), "13.33333")
	checkBound(t, net, atLink(metrics.FreezeOut, 3), "single-source", Proven, "0.7804878")
	checkBound(t, net, overflow(3), "single-source", Proven, "0.4682927")

	many := oneNode(50, copies(50, sources.Extremal{Sigma: 0.05, Rho: 0.7, Peak: 5, Maximize: sources.Overflow, Level: 1}))
	checkDigits(t, "plateau and burst", plateauOf(t, many)+0.05/4.3, "0.0248525")
}

func TestExpOffSources(t *testing.T) {
	net := oneNode(1, copies(5, sources.ExpOff{Sigma: 1, Rho: 0.07, Peak: 1.01}), copies(5, sources.ExpOff{Sigma: 10, Rho: 0.07, Peak: 1.01}))
	checkBound(t, net, meanDelay, "exp-off", Exact, "5.80858")
	checkBound(t, net, delayOf("link", "f0"), "exp-off", Exact, "4.38284")
	checkBound(t, net, delayOf("", "f1"), "exp-off", Exact, "7.23432")
}

func TestRegulatedMixes(t *testing.T) {
	net := oneNode(1, onOff(50, 1, 0.007, 1.01), onOff(50, 10, 0.007, 1.01))
	checkBound(t, net, meanDelay, "exp-off", Proven, "6.3804")
	checkBound(t, net, delayOf("link", "f0"), "exp-off", Proven, "4.8143")
	checkBound(t, net, delayOf("link", "f1"), "exp-off", Proven, "7.9465")
	checkBound(t, net, meanDelay, "poisson", Proven, "9.16667")
	checkBound(t, oneNode(1, onOff(5, 1, 0.09, 1.01), onOff(5, 10, 0.09, 1.01)), meanDelay, "poisson", Proven, "27.5000")
	checkBound(t, oneNode(1, onOff(50, 20, 0.007, 1.01), onOff(50, 45, 0.007, 1.01)), meanDelay, "extremal-mix", Conjectured, "37.70083")
	checkBound(t, oneNode(1, onOff(40, 1, 0.02, 0.1)), meanDelay, "exp-off", Proven, "1.95000")
}

func tableI() *topology.Network {
	flow := func(name string, count int, rho float64, path ...string) topology.Flow {
		return topology.Flow{Name: name, Count: count, Path: path, Source: sources.OnOff{Sigma: 1, Rho: rho, Peak: 11}}
	}
	return &topology.Network{
		Nodes: []topology.Node{{Name: "one", Capacity: 10}, {Name: "two", Capacity: 10}},
		Flows: []topology.Flow{flow("through", 20, 0.07, "one", "two"), flow("local", 80, 0.07, "one"), flow("entering", 200, 0.03, "two")},
	}
}

func TestInsideTheNetwork(t *testing.T) {
	net := tableI()
	details := checkBound(t, net, delayOf("two", ""), "aggregate", Approximation, "0.160364").Details
	checkDigits(t, "mean burst", details["burst_mean"], "0.573333")
	checkDigits(t, "its second moment", details["burst_second_moment"], "1.095704")
	checkBound(t, net, delayOf("two", "through"), "aggregate", Approximation, "0.176002")
	checkBound(t, net, delayOf("two", "entering"), "aggregate", Approximation, "0.156714")
	checkBound(t, net, delayOf("two", ""), "small-flows", Approximation, "0.14531")

	first := boundOf(t, net, delayOf("one", "through"), "exp-off").Value
	net.Nodes[0].Latency, net.Nodes[0].Propagation, net.Nodes[1].Latency, net.Nodes[1].Propagation = 1, 2, 4, 8
	checkDigits(t, "end to end", boundOf(t, net, delayOf("", "through"), "aggregate").Value-first, "7.176002")
}

func TestManySources(t *testing.T) {
	// Each value is known twice: roughly, to three to five digits, and from
	// Simpson's rule between the kinks of equation 19 with a golden-section search.
	figure1 := oneNode(50, onOff(50, 0.05, 0.7, 5))
	figure2 := oneNode(1, onOff(100, 0.05, 0.007, 5))
	mix := oneNode(1, onOff(30, 1, 0.01, 2), onOff(10, 4, 0.03, 3))
	for _, c := range []struct {
		net          *topology.Network
		level        float64
		name         string
		rough        float64
		byQuadrature string
	}{
		{figure1, 1, "chernoff", 2.44293e-12, "2.442947e-12"},
		{figure1, 1, "bahadur-rao", 1.43758e-13, "1.437829e-13"},
		{figure2, 0.3, "chernoff", 0.01022, "0.01020920"},
		{figure2, 0.3, "bahadur-rao", 0.00122, "0.001219886"},
		{mix, 25, "chernoff", 1.61439e-6, "1.614397e-6"},
		{mix, 25, "bahadur-rao", 1.35411e-7, "1.354862e-7"},
	} {
		bound := checkBound(t, c.net, overflow(c.level), c.name, Approximation, c.byQuadrature)
		checkClose(t, c.name, bound.Value, c.rough, 2e-3)
	}
	details := boundOf(t, figure1, overflow(1), "chernoff").Details
	checkDigits(t, "t0", details["t0"], "0.0248525")
	checkDigits(t, "theta", details["theta"], "38.7334")
	checkBound(t, figure1, overflow(2), "kesidis", Proven, "0.0296985")
	checkDigits(t, "xi", checkBound(t, figure2, overflow(0.3), "mg1", Approximation, "0.01388104569").Details["xi"], "13.5094")
	checkDigits(t, "xi", checkBound(t, mix, overflow(25), "kingman", Proven, "0.0001927").Details["xi"], "0.342184")
}

func TestErlangsQueue(t *testing.T) {
	checkBound(t, oneNode(1, onOff(900, 1, 0.001, 5)), overflow(100.5), "mg1", Approximation, "8.48755e-10")
	checkBound(t, oneNode(1, onOff(700, 1, 0.001, 5)), overflow(0.5), "mg1", Approximation, "0.574280")
}

func TestPeriodicBatches(t *testing.T) {
	net := oneNode(1, onOff(100, 1, 0.008, noPeak))
	for level, want := range map[float64]string{0: "0.800000000", 5: "0.0633722", 25: "2.12238e-10", 30: "1.45617e-13", 100: "0"} {
		checkBound(t, net, overflow(level), "ndd1", Exact, want)
	}
}

func markovOnOff(count int, peak float64) topology.Flow {
	return copies(count, sources.Markov{Sigma: peak / 3, Rho: peak / 3, Peak: peak}) // mean on 0.5, mean off 1
}

func TestMarkovSources(t *testing.T) {
	backlog := atLink(metrics.MeanBacklog, 0)
	one := oneNode(1, markovOnOff(1, 2))
	checkBound(t, one, backlog, "ams", Exact, "0.666667")
	checkBound(t, one, backlog, "exp-off", Exact, "0.666667")
	checkBound(t, one, overflow(1), "ams", Exact, "0.245253")
	ten := oneNode(4.5, markovOnOff(4, 1), markovOnOff(6, 1))
	checkBound(t, ten, backlog, "ams", Exact, "0.190990")
	checkBound(t, ten, delayOf("link", "f1"), "ams", Exact, "0.057297")
	for level, want := range map[float64]string{0.5: "0.127468", 1: "0.0588456", 2: "0.0138067", 5: "1.96615e-4"} {
		checkBound(t, ten, overflow(level), "ams", Exact, want)
	}
}

func TestPackets(t *testing.T) {
	wait := atLink(metrics.PacketWait, 0)
	for _, c := range []struct {
		count    int
		sigma, r float64
		want     string
	}{{1, 6, 0.5, "3.33333"}, {1, 20, 0.9, "15.076923"}, {1, 3, 0.2, "1.50000"}, {3, 9, 0.5, "5.80000"}, {3, 9, 0.7, "6.357143"}, {4, 24, 0.8, "17.5000"}} {
		const packet = 1500
		n := float64(c.count)
		source := sources.Packets{Sigma: packet * c.sigma / n, Rho: packet * c.r / n, Packet: packet, Phase: sources.Aligned}
		checkBound(t, oneNode(packet, copies(c.count, source)), wait, "packet", Exact, c.want)
	}
	three := func(phase sources.Phase) *topology.Network {
		return oneNode(1, copies(3, sources.Packets{Sigma: 2, Rho: 0.5 / 3, Packet: 1, Phase: phase}))
	}
	checkBound(t, three(sources.Interleaved), wait, "packet", Exact, "3.33333")
	checkBound(t, three(sources.Random), wait, "packet", Proven, "4.00000")
	checkBound(t, three(sources.Random), wait, "packet-linear", Approximation, "3.514719")
}
