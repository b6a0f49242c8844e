// Package topology describes a network of FIFO fluid queues and the flows that cross it.
package topology

import (
	"math"
	"slices"

	"github.com/fluidsim/fluidsim/sources"
)

// Network is a set of nodes and of flows whose paths form no cycle within a priority.
type Network struct {
	Nodes []Node
	Flows []Flow
	// Slot, if positive, makes time slotted: each node runs
	// w ← max(0, w + a − Capacity·Slot) on the volumes of a slot.
	Slot float64
}

// Node serves fluid at the rate Capacity: the highest priority first, and FIFO within a priority.
type Node struct {
	Name     string
	Capacity float64
	// Buffer is the largest backlog of each priority; nil is unlimited.
	Buffer *float64
	// Latency follows the queue and counts in the node's delay.
	Latency float64
	// Propagation counts only end to end, for flows that go on to another node.
	Propagation float64
	// LineRate is the rate to which worst-case analysis takes the output to be
	// shaped; zero means Capacity.
	LineRate float64
	// MaxPacket is the longest frame, which a higher priority cannot interrupt. Only
	// worst-case bounds use it, and only where a lower priority is present.
	MaxPacket float64
}

// Limit is the largest backlog that one priority can have, +Inf without a Buffer.
func (n Node) Limit() float64 {
	if n.Buffer == nil {
		return math.Inf(1)
	}
	return *n.Buffer
}

// Flow is Count copies of a source that follow one path, or a tree of paths.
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
	// Priority orders the flows at a node: the highest is served first, at once.
	Priority int
	// Multicast holds further paths from the first node of Path. Together they form
	// a tree, and a node carries the flow once.
	Multicast []Branch
}

// Branch is one path of a flow. Values from end to end go by its name.
type Branch struct {
	Name string
	Path []string
}

// Branches lists all paths of the flow, beginning with its own name and Path.
func (f Flow) Branches() []Branch { return append([]Branch{{f.Name, f.Path}}, f.Multicast...) }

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
	// Flow is a position in Network.Flows. Branch is the first of that flow's Branches
	// to cross the node, and Position the node's place on it.
	Flow, Position int
	// From and To are the nodes before and after on that branch, or −1 at its ends.
	From, To int
	Branch   int
}

// Hops lists, for each node of a valid network, the flows that cross it, in the
// order of Flows. A multicast flow has one hop at each node of its tree.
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
		for b, branch := range flow.Branches() {
			for position, name := range branch.Path {
				node := index[name]
				if here := hops[node]; b > 0 && len(here) > 0 && here[len(here)-1].Flow == f {
					continue
				}
				hop := Hop{Flow: f, Branch: b, Position: position, From: -1, To: -1}
				if position > 0 {
					hop.From = index[branch.Path[position-1]]
				}
				if position+1 < len(branch.Path) {
					hop.To = index[branch.Path[position+1]]
				}
				hops[node] = append(hops[node], hop)
			}
		}
	}
	return hops
}
