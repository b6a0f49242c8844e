// Package model compiles a network into the queues and hops that the simulator and
// the bounds walk. It holds structure only, so that the two share no arithmetic.
package model

import (
	"slices"

	"github.com/fluidsim/fluidsim/topology"
)

// Network is a valid topology.Network without its flows of no copies. Every Index is
// a position in the list of that kind here.
type Network struct {
	Spec *topology.Network
	// Queues are in an order in which all fluid moves forward.
	Queues []*Queue
	Flows  []*Flow
	Hops   []*Hop
	Paths  []*Path

	queues map[string]*Queue
	paths  map[string]*Path
}

// Queue is the FIFO queue of a node.
type Queue struct {
	topology.Node
	Index int
	// Rate is the mean rate that reaches the queue, or behind a buffer an upper limit.
	Rate float64
	// Hops follow the order of the flows.
	Hops []*Hop
}

// Flow is traffic that enters the network at one queue.
type Flow struct {
	topology.Flow
	Index int
}

// Hop is the visit of one flow to one queue.
type Hop struct {
	Index int
	Flow  *Flow
	Queue *Queue
	// Parent is the hop before, or nil where the flow enters. Children are the hops after.
	Parent   *Hop
	Children []*Hop
	// Ends is the path whose last hop this is, or nil.
	Ends *Path
}

// Path is a route of a flow, along which values from end to end are measured.
type Path struct {
	Name  string
	Index int
	Flow  *Flow
	Hops  []*Hop
}

// Compile arranges a valid network.
func Compile(net *topology.Network) *Network {
	spec := *net
	spec.Flows = slices.DeleteFunc(slices.Clone(net.Flows), func(f topology.Flow) bool { return f.Count == 0 })
	n := &Network{Spec: &spec, queues: map[string]*Queue{}, paths: map[string]*Path{}}
	rates := spec.Rates()
	for _, node := range net.Order() {
		q := &Queue{Node: spec.Nodes[node], Index: len(n.Queues), Rate: rates[node]}
		n.Queues, n.queues[q.Name] = append(n.Queues, q), q
	}
	for i, flow := range spec.Flows {
		n.Flows = append(n.Flows, &Flow{flow, i})
		n.addPath(n.Flows[i], flow.Name, flow.Path)
	}
	return n
}

func (n *Network) addPath(flow *Flow, name string, nodes []string) {
	path := &Path{Name: name, Index: len(n.Paths), Flow: flow}
	var last *Hop
	for _, node := range nodes {
		hop := &Hop{Index: len(n.Hops), Flow: flow, Queue: n.queues[node], Parent: last}
		if last != nil {
			last.Children = append(last.Children, hop)
		}
		n.Hops, hop.Queue.Hops, path.Hops, last = append(n.Hops, hop), append(hop.Queue.Hops, hop), append(path.Hops, hop), hop
	}
	n.Paths, n.paths[name], last.Ends = append(n.Paths, path), path, path
}

// Queue is that of the named node, or nil.
func (n *Network) Queue(node string) *Queue { return n.queues[node] }

// Path is the one of that name, or nil.
func (n *Network) Path(name string) *Path { return n.paths[name] }

// HopsOf lists the hops that a row covers: all at its node, its flow's one there, or,
// without a node, its whole path.
func (n *Network) HopsOf(node, flow string) []*Hop {
	if flow == "" {
		return n.queues[node].Hops
	}
	hops := n.paths[flow].Hops
	if i := slices.IndexFunc(hops, func(h *Hop) bool { return h.Queue.Name == node }); i >= 0 {
		return hops[i : i+1]
	}
	return hops
}
