package bounds_test

import (
	"fmt"
	"log"

	"github.com/fluidsim/fluidsim/bounds"
	"github.com/fluidsim/fluidsim/metrics"
	"github.com/fluidsim/fluidsim/sources"
	"github.com/fluidsim/fluidsim/topology"
)

func Example() {
	net := &topology.Network{
		Nodes: []topology.Node{{Name: "link", Capacity: 1}},
		Flows: []topology.Flow{
			{Name: "small", Count: 50, Path: []string{"link"}, Source: sources.OnOff{Sigma: 1, Rho: 0.007, Peak: 1.01}},
			{Name: "large", Count: 50, Path: []string{"link"}, Source: sources.OnOff{Sigma: 10, Rho: 0.007, Peak: 1.01}},
		},
	}
	rows, err := bounds.Compute(net, metrics.Request{})
	if err != nil {
		log.Fatal(err)
	}
	meanDelay := rows[0]
	for _, bound := range meanDelay.Bounds[:4] {
		fmt.Printf("%s: %.4f (%s)\n", bound.Name, bound.Value, bound.Kind)
	}
	fmt.Println(meanDelay.Skipped[0].Name, meanDelay.Skipped[0].Reason)
	// Output:
	// extremal-mix: 6.3801 (conjectured)
	// exp-off: 6.3804 (proven)
	// poisson: 9.1667 (proven)
	// bursts: 12.4512 (proven)
	// extremal needs a single source, and link has 100
}
