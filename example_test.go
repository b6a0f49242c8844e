package fluidsim_test

import (
	"context"
	"fmt"
	"log"

	"github.com/fluidsim/fluidsim/bounds"
	"github.com/fluidsim/fluidsim/metrics"
	"github.com/fluidsim/fluidsim/sim"
	"github.com/fluidsim/fluidsim/sources"
	"github.com/fluidsim/fluidsim/topology"
)

// Build a network, simulate it, and bound it.
func Example() {
	net := &topology.Network{
		Nodes: []topology.Node{{Name: "link", Capacity: 1}},
		Flows: []topology.Flow{
			{Name: "small", Count: 50, Path: []string{"link"}, Source: sources.OnOff{Sigma: 1, Rho: 0.007, Peak: 1.01}},
			{Name: "large", Count: 50, Path: []string{"link"}, Source: sources.OnOff{Sigma: 10, Rho: 0.007, Peak: 1.01}},
		},
	}
	var request metrics.Request // the means are always measured

	result, err := sim.Run(context.Background(), net, request, sim.Options{Seed: 1, Precision: 0.003})
	if err != nil {
		log.Fatal(err)
	}
	rows, err := bounds.Compute(net, request)
	if err != nil {
		log.Fatal(err)
	}

	for i, estimate := range result.Estimates {
		if estimate.Key == (metrics.Key{Metric: metrics.MeanDelay, Node: "link"}) {
			fmt.Printf("simulated     %.1f\n", estimate.Value)
			for _, bound := range rows[i].Bounds {
				fmt.Printf("%-13s %.1f %s\n", bound.Name, bound.Value, bound.Kind)
			}
		}
	}
	// Output:
	// simulated     5.9
	// extremal-mix  6.4 conjectured
	// exp-off       6.4 proven
	// poisson       9.2 proven
}
