// Package topology describes a network of FIFO fluid queues and the flows that cross it.
package topology

import (
	"math"
	"slices"

	"github.com/fluidsim/fluidsim/sources"
)

// Network is a set of nodes and of flows whose paths form no cycle.
type Network struct {
	Nodes []Node
	Flows []Flow
	// Slot, if positive, makes time slotted: each node runs
	// w ← max(0, w + a − Capacity·Slot) on the volumes of a slot.
	Slot float64
}

// Node is a FIFO fluid queue drained at the rate Capacity.
type Node struct {
	Name     string
	Capacity float64
	// Buffer is the largest backlog; nil is unlimited.
	Buffer *float64
	// Latency follows the queue and counts in the node's delay.
	Latency float64
	// Propagation counts only end to end, for flows that go on to another node.
	Propagation float64
	// LineRate is the rate to which worst-case analysis takes the output to be
	// shaped; zero means Capacity.
	LineRate float64
}

// Limit is the largest backlog that the node can hold, +Inf without a Buffer.
func (n Node) Limit() float64 {
	if n.Buffer == nil {
		return math.Inf(1)
	}
	return *n.Buffer
}

// Flow is Count copies of a source that follow one path.
type Flow struct {
	Name string
	// Path names the nodes in the order in which the flow crosses them.
	Path  []string
	Count int
	// Source may be nil if SBB is set; such a flow can be bounded but not simulated.
	Source sources.Source
	// Shape, if set, is a greedy shaper for each copy, ahead of the first node.
	Shape *sources.Envelope
	// SBB, if set, is the declared burstiness of each copy.
	SBB *sources.SBB
}

// Rate is the mean rate that all copies together offer to the first node.
func (f Flow) Rate() float64 {
	if f.Source == nil {
		return float64(f.Count) * f.SBB.Rate
	}
	return float64(f.Count) * f.Source.MeanRate()
}

// NodeIndex is the position of the named node in Nodes, or −1.
func (n *Network) NodeIndex(name string) int {
	return slices.IndexFunc(n.Nodes, func(node Node) bool { return node.Name == name })
}

// Hop is one flow's visit to one node.
type Hop struct {
	// Flow is a position in Network.Flows, and Position one in that flow's Path.
	Flow, Position int
	// From and To are the nodes before and after, or −1 at the ends of the path.
	From, To int
}

// Hops lists, for each node of a valid network, the flows that cross it, in the
// order of Flows.
func (n *Network) Hops() [][]Hop {
	index := make(map[string]int, len(n.Nodes))
	for i, node := range n.Nodes {
		index[node.Name] = i
	}
	hops := make([][]Hop, len(n.Nodes))
	// Sizing the lists first spares a large network much copying.
	counts := make([]int, len(n.Nodes))
	for _, flow := range n.Flows {
		for _, name := range flow.Path {
			counts[index[name]]++
		}
	}
	for node, count := range counts {
		hops[node] = slices.Grow(hops[node], count)
	}
	for f, flow := range n.Flows {
		for position, name := range flow.Path {
			hop := Hop{Flow: f, Position: position, From: -1, To: -1}
			if position > 0 {
				hop.From = index[flow.Path[position-1]]
			}
			if position+1 < len(flow.Path) {
				hop.To = index[flow.Path[position+1]]
			}
			hops[index[name]] = append(hops[index[name]], hop)
		}
	}
	return hops
}
