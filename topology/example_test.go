package topology_test

import (
	"fmt"

	"github.com/fluidsim/fluidsim/sources"
	"github.com/fluidsim/fluidsim/topology"
)

func Example() {
	source := sources.OnOff{Sigma: 1, Rho: 0.125, Peak: 2}
	net := &topology.Network{
		Nodes: []topology.Node{{Name: "edge", Capacity: 1}, {Name: "core", Capacity: 1}},
		Flows: []topology.Flow{
			{Name: "through", Path: []string{"edge", "core"}, Count: 4, Source: source},
			{Name: "local", Path: []string{"core"}, Count: 2, Source: source},
		},
	}
	fmt.Println(net.Validate(), net.Rates())

	net.Flows[1].Count = 6
	fmt.Println(net.Validate())
	// Output:
	// <nil> [0.5 0.75]
	// node "core" is overloaded: its flows bring 1.25 and it serves 1; raise capacity or set a buffer
}
