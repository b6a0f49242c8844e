package metrics_test

import (
	"fmt"

	"github.com/fluidsim/fluidsim/metrics"
	"github.com/fluidsim/fluidsim/sources"
	"github.com/fluidsim/fluidsim/topology"
)

func ExampleRequest_Keys() {
	net := &topology.Network{
		Nodes: []topology.Node{{Name: "link", Capacity: 1}},
		Flows: []topology.Flow{{Name: "voice", Path: []string{"link"}, Count: 10, Source: sources.OnOff{Sigma: 1, Rho: 0.05, Peak: 2}}},
	}
	for _, key := range (metrics.Request{Overflow: []float64{5}}).Keys(net) {
		fmt.Printf("%s node=%q flow=%q level=%g\n", key.Metric, key.Node, key.Flow, key.Level)
	}
	// Output:
	// mean_delay node="link" flow="" level=0
	// mean_delay node="link" flow="voice" level=0
	// mean_delay node="" flow="voice" level=0
	// mean_backlog node="link" flow="" level=0
	// overflow node="link" flow="" level=5
}
