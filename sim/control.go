package sim

import (
	"slices"

	"github.com/fluidsim/fluidsim/metrics"
	"github.com/fluidsim/fluidsim/sim/internal/measure"
)

// control is the volume that unregulated sources bring to a node, less its known
// mean. A replication that happens to get more has longer queues, and allowing for
// that nearly halves the variance. Periodic sources always bring about the same.
type control struct {
	stops []stop
	rate  float64
}

// controlNode is the node whose control serves a key: its own, or its flow's first.
// It is −1 if there is none.
func (j *Job) controlNode(key metrics.Key, stops []stop) int {
	node := j.places.nodes[key.Node]
	if key.Node == "" {
		node = stops[0].node
	}
	if len(j.controls[node].stops) == 0 || !slices.Contains([]metrics.Metric{
		metrics.MeanDelay, metrics.MeanBacklog, metrics.Loss, metrics.Overflow, metrics.FreezeOut, metrics.DelayTail,
	}, key.Metric) {
		return -1
	}
	return node
}

func (j *Job) nodeControls() []control {
	controls := make([]control, len(j.net.Nodes))
	for node, hops := range j.places.hops {
		for h, hop := range hops {
			if flow := j.net.Flows[hop.Flow]; hop.From < 0 && flow.Shape == nil && !j.profiles[hop.Flow].Regulated {
				c := &controls[node]
				c.stops, c.rate = append(c.stops, stop{node, h}), c.rate+flow.Rate()
			}
		}
	}
	return controls
}

func readControls(controls []control, sample *measure.Sample) {
	for node, c := range controls {
		sample.Nodes[node].Surplus = sumOver(c.stops, sample).offered - c.rate*sample.Time
	}
}
