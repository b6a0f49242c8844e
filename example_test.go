package fluidsim_test

import (
	"context"
	"fmt"
	"log"
	"os"

	"github.com/fluidsim/fluidsim"
	"github.com/fluidsim/fluidsim/bounds"
	"github.com/fluidsim/fluidsim/metrics"
	"github.com/fluidsim/fluidsim/scenarios"
	"github.com/fluidsim/fluidsim/sim"
	"github.com/fluidsim/fluidsim/sources"
	"github.com/fluidsim/fluidsim/topology"
)

const uplink = `
nodes: [{name: uplink, capacity: 100 Mbit/s}]
flows:
  - {name: video, count: 20, path: [uplink], source: extremal, sigma: 32 kB, rho: 3 Mbit/s, peak: 200 Mbit/s}
targets: [{metric: mean_delay, node: uplink, below: 5 ms}]
`

// Run a scenario, and read a value and a target from its document.
func ExampleRun() {
	scenario, err := scenarios.Parse("uplink.yaml", []byte(uplink), nil) // or scenarios.Load, for a file
	if err != nil {
		log.Fatal(err)
	}
	doc, err := fluidsim.Run(context.Background(), scenario, fluidsim.Options{Precision: 0.02})
	if err != nil {
		log.Fatal(err)
	}
	point := doc.Points[0]
	row, _ := point.Row(metrics.Key{Metric: metrics.MeanDelay, Node: "uplink"})
	fmt.Printf("mean delay %.0f ms, target %s\n", 1000*row.Value, point.Targets[0].Outcome)
	// Output: mean delay 2 ms, target met
}

// Print the bounds of a scenario as a table.
func ExampleBounds() {
	scenario, err := scenarios.Parse("uplink.yaml", []byte(uplink), nil)
	if err != nil {
		log.Fatal(err)
	}
	doc, err := fluidsim.Bounds(context.Background(), scenario)
	if err != nil {
		log.Fatal(err)
	}
	if err := fluidsim.WriteTable(os.Stdout, doc, fluidsim.TableOptions{}); err != nil {
		log.Fatal(err)
	}
}

// Without a scenario: build a network, simulate it, and bound it.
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
			for _, bound := range rows[i].Bounds[:3] {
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
