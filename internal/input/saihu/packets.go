package saihu

import (
	"fmt"

	"github.com/fluidsim/fluidsim/internal/input/units"
	"github.com/fluidsim/fluidsim/topology"
)

// unshaped is a line_rate, as a multiple of the capacity, that holds no packet back.
const unshaped = 1e6

// largestPacket is that of some hops. With a packetizer, a flow that gives no length
// counts with its burst, since no packet that conforms is larger.
func (c *converter) largestPacket(hops []topology.Hop, packetized bool) (largest float64) {
	for _, hop := range hops {
		packet := c.origins[hop.Flow].packet()
		if packet == 0 && packetized {
			bucket, _ := c.Flows[hop.Flow].Source.Envelope()
			packet = bucket.Sigma
		}
		largest = max(largest, packet)
	}
	return largest
}

// allowForPackets pays for packetizers in latency. At a server of rate R, holding a
// packet of its own until it is whole costs at most L/R. A packet from each input
// link, which the link's rate then does not hold back, costs at most L/R more. A low
// priority could lose far more by that, so links to several priorities get no rate.
func (c *converter) allowForPackets(packetizer *element) {
	c.replaced(&c.notes, packetizer, "network", "the packetizer is not modelled, so each node's latency is raised by the time "+
		"to serve its own largest packet and the largest from each node before it, which is pessimistic")
	hops, largest, free := c.Hops(), make([]float64, len(c.Nodes)), map[int]bool{}
	for node := range hops {
		largest[node] = c.largestPacket(hops[node], true)
		if len(c.belowHighest(hops[node])) > 0 {
			for _, hop := range hops[node] {
				free[hop.From] = true
			}
		}
	}
	for i := range c.Nodes {
		node, volume, counted := &c.Nodes[i], largest[i], map[int]bool{}
		for _, hop := range hops[i] {
			if hop.From >= 0 && !counted[hop.From] && !free[hop.From] {
				volume, counted[hop.From] = volume+largest[hop.From], true
			}
		}
		if volume > 0 {
			c.nodeNotes[i] = append(c.nodeNotes[i], fmt.Sprintf("the latency is the server's %s, and %s for packets",
				units.Exact(node.Latency, units.Time), units.Exact(units.Round(volume/node.Capacity, 6), units.Time)))
			node.Latency = units.Round(node.Latency+volume/node.Capacity, exactDigits)
		}
		if free[i] {
			node.LineRate = max(node.LineRate, unshaped*node.Capacity)
			c.nodeNotes[i] = append(c.nodeNotes[i], "whole packets go on to several priorities, so line_rate holds nothing back")
		}
	}
}
