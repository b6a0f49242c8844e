package metrics

import (
	"slices"

	"github.com/fluidsim/fluidsim/sources"
	"github.com/fluidsim/fluidsim/topology"
)

// Request says what to measure beyond the mean delay, mean backlog, loss and
// shaping delay, which are measured wherever they exist.
type Request struct {
	// Overflow and FreezeOut are backlogs, DelayTail delays, DelayQuantile fractions.
	Overflow, FreezeOut, DelayTail, DelayQuantile []float64

	MaxDelay, MaxBacklog, PacketWait, Burstiness bool
}

// Keys lists every value that the request yields in a valid network, by metric,
// then place, then level. Flows of no copies have none.
func (r Request) Keys(net *topology.Network) []Key {
	p := placesIn(net)
	var keys []Key
	add := func(metric Metric, places []Key, levels []float64) {
		levels = slices.Compact(slices.Sorted(slices.Values(levels)))
		for _, place := range places {
			for _, level := range levels {
				keys = append(keys, Key{metric, place.Node, place.Flow, level})
			}
		}
	}
	when := func(wanted bool) []float64 {
		if wanted {
			return []float64{0}
		}
		return nil
	}
	add(MeanDelay, p.delay, when(true))
	add(MeanBacklog, p.nodes, when(true))
	add(Loss, p.lossy, when(true))
	add(Overflow, p.nodes, r.Overflow)
	add(FreezeOut, p.nodes, r.FreezeOut)
	add(DelayTail, p.delay, r.DelayTail)
	add(DelayQuantile, p.delay, r.DelayQuantile)
	add(MaxDelay, p.delay, when(r.MaxDelay))
	add(MaxBacklog, p.nodes, when(r.MaxBacklog))
	add(PacketWait, p.packets, when(r.PacketWait))
	add(Burstiness, p.bursts, when(r.Burstiness))
	add(BurstinessSD, p.bursts, when(r.Burstiness))
	add(ShapingDelay, p.shaped, when(true))
	return keys
}

// places holds, as keys without a metric, where each family of metrics exists.
type places struct {
	nodes, delay, lossy, packets, bursts, shaped []Key
}

func placesIn(net *topology.Network) places {
	var p places
	meetsBuffer := make([]bool, len(net.Flows))
	for i, hops := range net.Hops() {
		node, first := net.Nodes[i], len(p.delay)
		whole, packetsEnter := Key{Node: node.Name}, false
		p.nodes, p.delay = append(p.nodes, whole), append(p.delay, whole)
		for _, hop := range hops {
			flow := net.Flows[hop.Flow]
			if flow.Count == 0 {
				continue
			}
			here := Key{Node: node.Name, Flow: flow.Name}
			p.delay = append(p.delay, here)
			meetsBuffer[hop.Flow] = meetsBuffer[hop.Flow] || node.Buffer != nil
			switch flow.Source.(type) {
			case sources.Packets:
				packetsEnter = packetsEnter || hop.From < 0 && flow.Shape == nil
			case sources.OnOff, sources.Extremal:
				if flow.Count == 1 {
					p.bursts = append(p.bursts, here)
				}
			}
		}
		if node.Buffer != nil {
			p.lossy = append(p.lossy, p.delay[first:]...)
		}
		if packetsEnter {
			p.packets = append(p.packets, whole)
		}
	}
	for f, flow := range net.Flows {
		if flow.Count == 0 {
			continue
		}
		endToEnd := Key{Flow: flow.Name}
		p.delay = append(p.delay, endToEnd)
		if meetsBuffer[f] {
			p.lossy = append(p.lossy, endToEnd)
		}
		if flow.Shape != nil {
			p.shaped = append(p.shaped, endToEnd)
		}
	}
	return p
}
