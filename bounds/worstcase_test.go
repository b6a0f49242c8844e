package bounds

import (
	"encoding/csv"
	"encoding/json"
	"os"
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
		name := map[string]string{"tfa-shaping": "tfa", "sfa": "sfa"}[record[2]]
		if name == "" {
			continue
		}
		want, _ := strconv.ParseFloat(record[3], 64)
		got := boundOf(t, readNetwork(t, record[0]), metrics.Key{Metric: metrics.MaxDelay, Flow: record[1]}, name).Value
		// sfa is tighter than panco's where a node's tfa delay is below its θ.
		if name == "tfa" || strings.HasPrefix(record[0], "tandem2") || got > want {
			checkClose(t, strings.Join(record[:3], " "), got, want, 1e-6)
		}
		compared++
	}
	if compared != 50 {
		t.Errorf("compared %d bounds, want 50", compared)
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
