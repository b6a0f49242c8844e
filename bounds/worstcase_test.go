package bounds

import (
	"encoding/csv"
	"encoding/json"
	"fmt"
	"math/rand/v2"
	"os"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/fluidsim/fluidsim/metrics"
	"github.com/fluidsim/fluidsim/sources"
	"github.com/fluidsim/fluidsim/topology"
)

func readTestdata(t *testing.T, name string) []byte {
	t.Helper()
	data, err := os.ReadFile("testdata/networks/" + name)
	if err != nil {
		t.Fatal(err)
	}
	return data
}

func readNetwork(t *testing.T, name string) *topology.Network {
	t.Helper()
	type curve struct{ Latencies, Bursts, Rates []float64 }
	var file struct {
		Servers, Flows []struct {
			Name     string
			Path     []string
			Capacity float64
			Service  curve `json:"service_curve"`
			Arrival  curve `json:"arrival_curve"`
		}
	}
	if err := json.Unmarshal(readTestdata(t, name+".json"), &file); err != nil {
		t.Fatal(err)
	}
	net := &topology.Network{}
	for _, s := range file.Servers {
		net.Nodes = append(net.Nodes, topology.Node{Name: s.Name, Capacity: s.Service.Rates[0], Latency: s.Service.Latencies[0], LineRate: s.Capacity})
	}
	for _, f := range file.Flows {
		flow := onOff(1, f.Arrival.Bursts[0], f.Arrival.Rates[0], noPeak)
		flow.Name, flow.Path = f.Name, f.Path
		net.Flows = append(net.Flows, flow)
	}
	return net
}

func TestWorstCaseAgainstPanco(t *testing.T) {
	records, err := csv.NewReader(strings.NewReader(string(readTestdata(t, "expected.csv")))).ReadAll()
	if err != nil {
		t.Fatal(err)
	}
	compared := 0
	for _, record := range records[1:] {
		theirs, _ := strconv.ParseFloat(record[3], 64)
		net, place := readNetwork(t, record[0]), strings.Join(record[:3], " ")
		if name := map[string]string{"tfa-shaping": "tfa", "sfa": "sfa", "plp-shaping": "plp"}[record[2]]; name != "" {
			ours := boundOf(t, net, longest(record[1]), name).Value
			if t.Logf("%s: theirs %.4f ms, ours %.4f ms", place, 1e3*theirs, 1e3*ours); ours > theirs*(1+1e-6) {
				t.Errorf("%s: %g is above %g", place, ours, theirs)
			}
			compared++
		}
		// The exponential program is the tighter one on trees, and meets the others where they are exact.
		if record[2] == "elp-shaping" && record[0] != "diamond4" {
			if ours := boundOf(t, net, longest(record[1]), "plp").Value; ours < theirs*(1-1e-6) {
				t.Errorf("%s: %g is below %g", place, ours, theirs)
			}
		}
	}
	if compared != 75 {
		t.Errorf("compared %d bounds, want 75", compared)
	}
}

func longest(flow string) metrics.Key { return metrics.Key{Metric: metrics.MaxDelay, Flow: flow} }

// routed is a flow of one bucket, on a path of nodes whose names are single letters.
func routed(name, path string, priority int, sigma, rho float64) topology.Flow {
	flow := onOff(1, sigma, rho, noPeak)
	flow.Name, flow.Path, flow.Priority = name, strings.Split(path, ""), priority
	return flow
}

func alikeNodes(names string, node topology.Node, flows ...topology.Flow) *topology.Network {
	net := &topology.Network{Flows: flows}
	for _, node.Name = range strings.Split(names, "") {
		net.Nodes = append(net.Nodes, node)
	}
	return net
}

func TestFlowsThatTravelTogetherAreBoundedAsOne(t *testing.T) {
	node := topology.Node{Capacity: 8, Latency: 1, LineRate: 1e12}
	net := alikeNodes("ab", node, routed("f", "ab", 0, 16, 3), routed("g", "ab", 0, 16, 3))
	checkBound(t, net, longest("f"), "sfa", Proven, "6.000000")
	checkBound(t, net, longest("f"), "plp", Proven, "6.000000")
	// They leave with the burst 32 + 6·1.
	checkBound(t, net, longest("f"), "tfa", Proven, "10.75000")

	// Beside a third flow, the two wait 1 + 8/8 at a and at b, and reach c with 32 + 6·2 + 6·2.
	net = alikeNodes("abc", node, routed("f", "abc", 0, 16, 3), routed("g", "abc", 0, 16, 3), routed("x", "a", 0, 8, 1), routed("y", "b", 0, 8, 1))
	checkBound(t, net, metrics.Key{Metric: metrics.MaxBacklog, Node: "c"}, "tfa", Proven, "56.0000")
}

// The values are NetCal DNC's for FIFO, in its test FF_4S_1SC_4F_1AC_4P.
func TestWithoutShapingAgainstNetCal(t *testing.T) {
	net := alikeNodes("0123", topology.Node{Capacity: 20, Latency: 20, LineRate: 1e15},
		routed("f0", "013", 0, 25, 5), routed("f1", "23", 0, 25, 5), routed("f2", "21", 0, 25, 5), routed("f3", "203", 0, 25, 5))
	for name, theirs := range map[string][]float64{"tfa": {3735.0 / 32, 77.5, 1875.0 / 32, 845.0 / 8}, "sfa": {1525.0 / 16, 575.0 / 8, 1695.0 / 32, 1405.0 / 16}} {
		for i, flow := range net.Flows {
			checkClose(t, name+" for "+flow.Name, boundOf(t, net, longest(flow.Name), name).Value, theirs[i], 1e-9)
		}
	}
}

func TestWorstCaseUnderPriority(t *testing.T) {
	for packet, delays := range map[float64][]string{0: {"2.000000", "6.250000", "12.00000"}, 12: {"3.200000", "7.750000", "12.00000"}} {
		net := alikeNodes("n", topology.Node{Capacity: 10, MaxPacket: packet},
			routed("A", "n", 3, 20, 2), routed("B", "n", 2, 30, 3), routed("C", "n", 1, 10, 4))
		for i, flow := range net.Flows {
			for _, name := range []string{"tfa", "sfa", "plp"} {
				checkBound(t, net, longest(flow.Name), name, Proven, delays[i])
			}
		}
		checkBound(t, net, metrics.Key{Metric: metrics.MaxDelay, Node: "n"}, "tfa", Proven, "12.00000")
		checkBound(t, net, metrics.Key{Metric: metrics.MaxBacklog, Node: "n"}, "tfa", Proven, "60.00000")
	}

	// The queues hold at most 20, 37.5 and 50.
	for flow, backlog := range map[string]float64{"A": 20, "B": 37.5, "C": 50} {
		for _, share := range []float64{0.999, 1} {
			net := alikeNodes("n", topology.Node{Capacity: 10, Buffer: new(share * backlog)},
				routed("A", "n", 3, 20, 2), routed("B", "n", 2, 30, 3), routed("C", "n", 1, 10, 4))
			row := rowOf(t, net, metrics.Key{Metric: metrics.Loss, Flow: flow})
			if lossless := slices.ContainsFunc(row.Bounds, func(b Bound) bool { return b.Name == "tfa" }); lossless != (share == 1) {
				t.Errorf("%s at %g of its worst backlog: lossless is %v", flow, share, lossless)
			}
		}
	}

	net := alikeNodes("ab", topology.Node{Capacity: 10}, routed("B", "ab", 0, 30, 3), routed("A1", "a", 1, 20, 2), routed("A2", "b", 1, 20, 2))
	checkBound(t, net, longest("B"), "sfa", Proven, "8.750000")
	checkBound(t, net, longest("B"), "plp", Proven, "8.750000")
	// B leaves a with the burst 37.5, at a rate of 10 at most: 6.25 + 2.5 + (37.5/7)·2/8.
	checkBound(t, net, longest("B"), "tfa", Proven, "10.08929")
}

func TestWorstCaseOfACycleAcrossPriorities(t *testing.T) {
	net := alikeNodes("ab", topology.Node{Capacity: 10, LineRate: 1e12}, routed("high", "ab", 1, 20, 2), routed("low", "ba", 0, 30, 3))
	checkBound(t, net, longest("high"), "plp", Proven, "2.000000")
	checkBound(t, net, longest("low"), "sfa", Proven, "8.750000")
}

func TestAMulticastFlowCountsOnceAtANode(t *testing.T) {
	network := func(branches ...topology.Branch) *topology.Network {
		tree := routed("left", "ul", 0, 20, 4)
		tree.Multicast = branches
		return alikeNodes("ulr", topology.Node{Capacity: 10, Latency: 1}, tree, routed("x", "u", 0, 10, 3), routed("y", "l", 0, 5, 5), routed("z", "r", 0, 5, 5))
	}
	multicast := network(topology.Branch{Name: "right", Path: []string{"u", "r"}})
	for _, name := range []string{"tfa", "sfa", "plp"} {
		for _, path := range []string{"left", "right"} {
			checkClose(t, name+" for "+path, boundOf(t, multicast, longest(path), name).Value, boundOf(t, network(), longest("left"), name).Value, 1e-9)
		}
	}
}

// At a node of rate 10, the cross traffic min(1 + 20t, 10 + t) bends at t = 9/19.
func TestEachBucketKeepsItsOwnBurst(t *testing.T) {
	cross := routed("cross", "a", 0, 10, 1)
	cross.Shape = &sources.Envelope{Sigma: 1, Rho: 20, Peak: noPeak}
	net := alikeNodes("ab", topology.Node{Capacity: 10}, routed("f", "ab", 0, 1, 1), cross)
	checkBound(t, net, longest("f"), "plp", Proven, "0.721053")
}

func TestAThoroughProgramNearsTheExponentialOne(t *testing.T) {
	// panco's exponential program gives these, and allowed traffic reaches the first.
	for _, c := range []struct {
		network, flow string
		want          float64
	}{{"tandem4", "main", 20.3375e-3}, {"interleaved5", "main", 13.244e-3}} {
		b, err := LongestDelay(readNetwork(t, c.network), c.flow, true)
		if err != nil {
			t.Fatal(err)
		}
		checkClose(t, c.network, b.Value, c.want, 1e-4)
	}
}

func TestANodeThatNeverQueuesChangesNothing(t *testing.T) {
	delay := func(path string) float64 {
		net := alikeNodes("abc", topology.Node{Capacity: 10}, routed("f", path, 0, 20, 2), routed("x", "a", 0, 30, 3), routed("y", "b", 0, 10, 4), routed("z", "c", 0, 20, 5))
		net.Nodes = append(net.Nodes, topology.Node{Name: "w", Capacity: 100})
		return boundOf(t, net, longest("f"), "plp").Value
	}
	checkClose(t, "with a wire", delay("abwc"), delay("abc"), 1e-8)
}

// Two flows leave a at the rate 10 together, so they overlap at d only for as long as their ways differ.
func TestFlowsThatPartAndMeetAgainShareTheirFirstLine(t *testing.T) {
	for _, c := range []struct {
		b, c    topology.Node
		backlog string
	}{
		{topology.Node{Propagation: 3}, topology.Node{Propagation: 3}, "0"},
		{topology.Node{Propagation: 3}, topology.Node{Propagation: 3.5}, "5.000000"},
		{topology.Node{Propagation: 3, Latency: 0.25}, topology.Node{Propagation: 2.5}, "7.500000"},
	} {
		net := alikeNodes("abcd", topology.Node{Capacity: 10}, routed("f", "abd", 0, 100, 1), routed("g", "acd", 0, 100, 1))
		net.Nodes[1].Propagation, net.Nodes[1].Latency, net.Nodes[2].Propagation = c.b.Propagation, c.b.Latency, c.c.Propagation
		checkBound(t, net, metrics.Key{Metric: metrics.MaxBacklog, Node: "d"}, "tfa", Proven, c.backlog)
	}
}

func TestALongRouteIsSkippedWithTheReason(t *testing.T) {
	net := crossedTandem(130)
	net.Flows = net.Flows[:1]
	row := rowOf(t, net, longest("through"))
	if !slices.ContainsFunc(row.Skipped, func(s Skipped) bool { return s.Name == "plp" && strings.Contains(s.Reason, "variables") }) {
		t.Errorf("skipped: %v", row.Skipped)
	}
}

func TestWorstCaseAtOneNode(t *testing.T) {
	backlog := atLink(metrics.MaxBacklog, 0)
	// The input falls below the capacity when the longer burst ends, at time 4.
	mix := func() *topology.Network { return oneNode(2, onOff(2, 1, 0.25, 1.25), onOff(1, 8, 0.5, 2.5)) }
	checkBound(t, mix(), backlog, "tfa", Proven, "6.000000")
	checkBound(t, mix(), atLink(metrics.MaxDelay, 0), "tfa", Proven, "3.000000")
	checkBound(t, mix(), metrics.Key{Metric: metrics.DelayQuantile, Flow: "f0", Level: 0.9}, "tfa", Proven, "3.000000")
	checkBound(t, mix(), overflow(6), "tfa", Proven, "0")
	checkBound(t, mix(), metrics.Key{Metric: metrics.DelayTail, Flow: "f1", Level: 3}, "tfa", Proven, "0")
	checkBound(t, withBuffer(mix(), 6), metrics.Key{Metric: metrics.Loss, Flow: "f1"}, "tfa", Proven, "0")
	checkBound(t, withBuffer(mix(), 5), backlog, "tfa", Proven, "5.000000")
	checkBound(t, withBuffer(oneNode(1, markovOnOff(9, 1)), 7), backlog, "tfa", Proven, "7.000000")
	checkBound(t, oneNode(1, copies(2, sources.Packets{Sigma: 3, Rho: 0.1, Packet: 1})), backlog, "tfa", Proven, "8.000000")

	// In slotted time, a backlog of two and a half slots' service takes three slots.
	for _, name := range []string{"tfa", "sfa"} {
		checkBound(t, slotted(oneNode(2, onOff(1, 5, 1, noPeak))), metrics.Key{Metric: metrics.MaxDelay, Flow: "f0"}, name, Proven, "3.000000")
	}

	// Both the source's bucket and the shaper's hold: 1 + 2t meets 10 + t/2 at 6.
	shaped := onOff(1, 10, 0.5, noPeak)
	shaped.Shape = &sources.Envelope{Sigma: 1, Rho: 2, Peak: noPeak}
	checkBound(t, oneNode(1, shaped), backlog, "tfa", Proven, "7.000000")
}

func TestALinkShapesUnregulatedTraffic(t *testing.T) {
	net := oneNode(1, markovOnOff(1, 2))
	net.Nodes, net.Flows[0].Path = append(net.Nodes, topology.Node{Name: "next", Capacity: 1}), []string{"link", "next"}
	checkBound(t, net, metrics.Key{Metric: metrics.MaxBacklog, Node: "next"}, "tfa", Proven, "0")
	if row := rowOf(t, net, metrics.Key{Metric: metrics.MaxDelay, Flow: "f0"}); len(row.Bounds) > 0 {
		t.Errorf("an unbounded delay has the bounds %v", row.Bounds)
	}
}

// crossedTandem has one flow through all its nodes, and one across each.
func crossedTandem(nodes int) *topology.Network {
	net := &topology.Network{Flows: []topology.Flow{routed("through", "", 0, 20, 2)}}
	for i := range nodes {
		name := "n" + strconv.Itoa(i)
		cross := routed("x"+name, "", 0, float64(10+i%3*10), float64(3+i%4))
		net.Flows[0].Path, cross.Path = append(net.Flows[0].Path, name), []string{name}
		net.Nodes, net.Flows = append(net.Nodes, topology.Node{Name: name, Capacity: 10, Latency: 1}), append(net.Flows, cross)
	}
	return net
}

// switched has 300 multicast flows of two priorities, with 1,000 paths among 48 stations and 6 switches.
func switched() *topology.Network {
	rng, net := rand.New(rand.NewPCG(1, 2)), &topology.Network{}
	for i := range 300 {
		stations := rng.Perm(48)
		flow, from := routed("", "", i%2, 1+10*rng.Float64(), 0.01*rng.Float64()), stations[0]
		for j, to := range stations[1 : 4+i%3/2] {
			path := []string{fmt.Sprint("from", from), fmt.Sprint("switch", from%6, "-", to%6), fmt.Sprint("to", to)}
			for _, name := range path {
				if net.NodeIndex(name) < 0 {
					net.Nodes = append(net.Nodes, topology.Node{Name: name, Capacity: 1, Latency: 1, MaxPacket: 11})
				}
			}
			flow.Multicast = append(flow.Multicast, topology.Branch{Name: fmt.Sprint("f", i, "-", j), Path: path})
		}
		flow.Name, flow.Path, flow.Multicast = flow.Multicast[0].Name, flow.Multicast[0].Path, flow.Multicast[1:]
		net.Flows = append(net.Flows, flow)
	}
	return net
}

func BenchmarkWorstCase(b *testing.B) {
	for _, c := range []struct {
		name    string
		net     *topology.Network
		request metrics.Request
	}{
		{"tandem-25", crossedTandem(25), metrics.Request{MaxDelay: true}},
		{"tandem-50", crossedTandem(50), metrics.Request{MaxDelay: true}},
		{"1000-paths", switched(), metrics.Request{MaxDelay: true}},
		{"1000-paths-without-maxima", switched(), metrics.Request{}},
	} {
		b.Run(c.name, func(b *testing.B) {
			for b.Loop() {
				if _, err := Compute(c.net, c.request); err != nil {
					b.Fatal(err)
				}
			}
		})
	}
}
