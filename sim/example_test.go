package sim_test

import (
	"context"
	"fmt"
	"log"

	"github.com/fluidsim/fluidsim/metrics"
	"github.com/fluidsim/fluidsim/sim"
	"github.com/fluidsim/fluidsim/sources"
	"github.com/fluidsim/fluidsim/topology"
)

func ExampleRun() {
	net := &topology.Network{
		Nodes: []topology.Node{{Name: "link", Capacity: 1}},
		Flows: []topology.Flow{{Name: "video", Path: []string{"link"}, Count: 10, Source: sources.OnOff{Sigma: 1, Rho: 0.05, Peak: 2}}},
	}
	result, err := sim.Run(context.Background(), net, metrics.Request{}, sim.Options{Seed: 1})
	if err != nil {
		log.Fatal(err)
	}
	e := result.Estimates[0]
	fmt.Printf("%s at %s: %.1f\n", e.Metric, e.Node, e.Value)
	// Output: mean_delay at link: 0.6
}
