package saihu

import (
	"slices"

	"github.com/fluidsim/fluidsim/topology"
)

// heeded names the parameter that is 1 where the ports serve by priority, and 0 where they are FIFO.
const heeded = "by_priority"

// belowHighest lists the hops at a node that another flow there has priority over.
func (c *converter) belowHighest(hops []topology.Hop) []topology.Hop {
	priorityOf := func(hop topology.Hop) int { return c.Flows[hop.Flow].Priority }
	if len(hops) == 0 {
		return nil
	}
	highest := priorityOf(slices.MaxFunc(hops, func(a, b topology.Hop) int { return priorityOf(a) - priorityOf(b) }))
	return slices.DeleteFunc(slices.Clone(hops), func(hop topology.Hop) bool { return priorityOf(hop) == highest })
}

// allowForPriorities settles the order of service at the nodes where priorities meet, and
// gives each the longest frame that a higher priority may have to wait for.
func (c *converter) allowForPriorities(packetized bool) {
	var plain, ranked *server
	for i, hops := range c.Hops() {
		lower := c.belowHighest(hops)
		switch {
		case len(lower) == 0:
			continue
		case c.servers[i].fifo != nil:
			plain = &c.servers[i]
		default:
			ranked = &c.servers[i]
		}
		c.Nodes[i].MaxPacket = c.largestPacket(lower, packetized)
		for _, hop := range lower {
			if f := c.origins[hop.Flow]; !packetized && f.packet() == 0 {
				c.refuseUnreadPackets(f.origin)
			}
		}
	}
	switch {
	case plain != nil && ranked != nil:
		c.fail(plain.fifo, "flows of several priorities meet at %q, which is FIFO, and at %q, which is not; ports that differ so are not "+
			"modelled, so give them one service-policy", plain.name, ranked.name)
	case plain != nil:
		c.alsoFIFO = true
		c.replaced(&c.notes, plain.fifo, "network", "the flows differ in priority, but the ports are declared FIFO; either order is the worse "+
			"for some flows, so the scenario sweeps both: the highest number first at %s = 1, and FIFO at 0", heeded)
	case ranked != nil:
		c.replaced(&c.notes, ranked.origin, "network", "the flows differ in priority, so every port serves the highest number first, "+
			"and is FIFO within a priority")
	}
}

func withoutPriorities(net topology.Network) *topology.Network {
	net.Flows = slices.Clone(net.Flows)
	for i := range net.Flows {
		net.Flows[i].Priority = 0
	}
	return &net
}
