package bounds

import (
	"fmt"
	"math"
	"strings"
	"testing"

	"github.com/fluidsim/fluidsim/metrics"
	"github.com/fluidsim/fluidsim/sources"
	"github.com/fluidsim/fluidsim/topology"
)

var noPeak = math.Inf(1)

func copies(count int, source sources.Source) topology.Flow {
	return topology.Flow{Count: count, Source: source}
}

func onOff(count int, sigma, rho, peak float64) topology.Flow {
	return copies(count, sources.OnOff{Sigma: sigma, Rho: rho, Peak: peak})
}

// oneNode feeds the node "link" with the flows, named f0, f1 and so on.
func oneNode(capacity float64, flows ...topology.Flow) *topology.Network {
	net := &topology.Network{Nodes: []topology.Node{{Name: "link", Capacity: capacity}}, Flows: flows}
	for i := range flows {
		flows[i].Name, flows[i].Path = fmt.Sprint("f", i), []string{"link"}
	}
	return net
}

func withBuffer(net *topology.Network, buffer float64) *topology.Network {
	net.Nodes[0].Buffer = &buffer
	return net
}

func atLink(metric metrics.Metric, level float64) metrics.Key {
	return metrics.Key{Metric: metric, Node: "link", Level: level}
}

func overflow(level float64) metrics.Key { return atLink(metrics.Overflow, level) }

func delayOf(node, flow string) metrics.Key {
	return metrics.Key{Metric: metrics.MeanDelay, Node: node, Flow: flow}
}

var meanDelay = delayOf("link", "")

func rowOf(t *testing.T, net *topology.Network, key metrics.Key) Row {
	t.Helper()
	request := metrics.Request{MaxDelay: true, MaxBacklog: true, PacketWait: true, Burstiness: true}
	if levels, ok := map[metrics.Metric]*[]float64{
		metrics.Overflow: &request.Overflow, metrics.FreezeOut: &request.FreezeOut,
		metrics.DelayTail: &request.DelayTail, metrics.DelayQuantile: &request.DelayQuantile,
	}[key.Metric]; ok {
		*levels = []float64{key.Level}
	}
	rows, err := Compute(net, request)
	if err != nil {
		t.Fatal(err)
	}
	for _, row := range rows {
		if row.Key == key {
			return row
		}
	}
	t.Fatalf("no row %+v", key)
	return Row{}
}

func boundOf(t *testing.T, net *topology.Network, key metrics.Key, name string) Bound {
	t.Helper()
	row := rowOf(t, net, key)
	for _, bound := range row.Bounds {
		if bound.Name == name {
			return bound
		}
	}
	t.Fatalf("%+v has no %s; skipped: %v", key, name, row.Skipped)
	return Bound{}
}

func checkClose(t *testing.T, what string, got, want, tolerance float64) {
	t.Helper()
	if !(math.Abs(got-want) <= tolerance*math.Abs(want)) {
		t.Errorf("%s = %.12g, want %.12g", what, got, want)
	}
}

// checkDigits compares with a reference value to all the digits that it is given in.
func checkDigits(t *testing.T, what string, got float64, want string) {
	t.Helper()
	mantissa, _, _ := strings.Cut(want, "e")
	digits := len(strings.TrimLeft(strings.ReplaceAll(mantissa, ".", ""), "0"))
	var value float64
	if _, err := fmt.Sscan(want, &value); err != nil {
		t.Fatal(err)
	}
	if format := fmt.Sprintf("%%.%de", max(0, digits-1)); fmt.Sprintf(format, got) != fmt.Sprintf(format, value) {
		t.Errorf("%s = %.12g, want %s", what, got, want)
	}
}

func checkBound(t *testing.T, net *topology.Network, key metrics.Key, name string, kind Kind, want string) Bound {
	t.Helper()
	bound := boundOf(t, net, key, name)
	checkDigits(t, fmt.Sprintf("%s for %+v", name, key), bound.Value, want)
	if bound.Kind != kind {
		t.Errorf("%s for %+v is %s, want %s", name, key, bound.Kind, kind)
	}
	return bound
}
