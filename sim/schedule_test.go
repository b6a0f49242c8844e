package sim_test

import (
	"math"
	"testing"

	"github.com/fluidsim/fluidsim/metrics"
	"github.com/fluidsim/fluidsim/sim"
	"github.com/fluidsim/fluidsim/sources"
	"github.com/fluidsim/fluidsim/topology"
)

// f's batch of 20 and the 4 behind it reach b at the rate 10 from time 1 to 3.4. Both copies
// of g come at time 2, so b then holds 15, and 22 when the last of f arrives.
func TestAScheduleIsSentOnceIntoAnEmptyNetwork(t *testing.T) {
	net := &topology.Network{
		Nodes: []topology.Node{{Name: "a", Capacity: 10, Latency: 1}, {Name: "b", Capacity: 5}},
		Flows: []topology.Flow{
			{Name: "f", Count: 1, Path: []string{"a", "b"}, Source: sources.Schedule{Times: []float64{0, 0, 2}, Volumes: []float64{0, 20, 24}}},
			{Name: "g", Count: 2, Path: []string{"b"}, Source: sources.Schedule{Times: []float64{2}, Volumes: []float64{5}}},
		},
	}
	want := map[metrics.Key]float64{
		{Metric: metrics.MaxBacklog, Node: "b"}: 22,
		{Metric: metrics.MaxDelay, Flow: "f"}:   7,
		{Metric: metrics.MaxDelay, Flow: "g"}:   3,
		{Metric: metrics.MeanDelay, Flow: "f"}:  4.4,
	}
	result, err := sim.Run(t.Context(), net, metrics.Request{MaxDelay: true, MaxBacklog: true}, sim.Options{})
	if err != nil {
		t.Fatal(err)
	}
	for _, e := range result.Estimates {
		if value, ok := want[e.Key]; ok && math.Abs(e.Value-value) < 1e-9 {
			delete(want, e.Key)
		}
	}
	if len(want) > 0 || result.Replications != 1 || result.Warmup != 0 {
		t.Errorf("missed %v in %+v", want, result)
	}
}
