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
	// Queues have the higher priorities first, and within a priority all fluid moves forward.
	Queues []*Queue
	Flows  []*Flow
	Hops   []*Hop
	Paths  []*Path

	nodes map[string][]*Queue
	paths map[string]*Path
}

// Queue is the FIFO queue of one priority at a node. It is served at whatever the
// node's higher queues leave of the capacity. Every node has at least one.
type Queue struct {
	topology.Node
	Index, Priority int
	// Rate is the mean rate that reaches the queue, or behind a buffer an upper limit.
	// NodeRate is the same for all queues of the node together.
	Rate, NodeRate float64
	// Hops follow the order of the flows.
	Hops []*Hop
	// Peers are all queues of the node, highest first, and Rank is this one's place among them.
	Peers []*Queue
	Rank  int
}

// Higher lists the queues of the node that are served before this one.
func (q *Queue) Higher() []*Queue { return q.Peers[:q.Rank] }

// Lower lists the queues of the node that are served after this one.
func (q *Queue) Lower() []*Queue { return q.Peers[q.Rank+1:] }

// Lowest is the last queue of the node. It stands for the node as a whole.
func (q *Queue) Lowest() *Queue { return q.Peers[len(q.Peers)-1] }

// NodeHops lists the hops of all queues of the node.
func (q *Queue) NodeHops() []*Hop {
	if len(q.Peers) == 1 {
		return q.Hops
	}
	var hops []*Hop
	for _, peer := range q.Peers {
		hops = append(hops, peer.Hops...)
	}
	return hops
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
	// Parent is the hop before, or nil where the flow enters. Children are the hops after,
	// and each gets all the fluid that leaves this one.
	Parent   *Hop
	Children []*Hop
	// Ends is the first path whose last hop this is, or nil. Other paths may go on from here.
	Ends *Path
}

// Path is a route of a flow, along which values from end to end are measured. The
// paths of a multicast flow share the hops that they have in common.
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
	n := &Network{Spec: &spec, nodes: map[string][]*Queue{}, paths: map[string]*Path{}}
	n.addQueues(net)
	for i, flow := range spec.Flows {
		n.Flows = append(n.Flows, &Flow{flow, i})
		for _, branch := range flow.Branches() {
			n.addPath(n.Flows[i], branch)
		}
	}
	return n
}

// addQueues leaves out those that only flows of no copies cross, but keeps one at each node.
func (n *Network) addQueues(net *topology.Network) {
	queues, rates, served := net.Queues(), net.Rates(), make([]bool, len(net.Nodes))
	used := func(q topology.Queue) bool {
		return slices.ContainsFunc(q.Hops, func(hop topology.Hop) bool { return net.Flows[hop.Flow].Count > 0 })
	}
	for _, q := range queues {
		served[q.Node] = served[q.Node] || used(q)
	}
	for _, spec := range queues {
		if !used(spec) && served[spec.Node] {
			continue
		}
		node := net.Nodes[spec.Node]
		q := &Queue{Node: node, Index: len(n.Queues), Priority: spec.Priority, Rate: spec.Rate, NodeRate: rates[spec.Node], Rank: len(n.nodes[node.Name])}
		n.Queues, n.nodes[q.Name], served[spec.Node] = append(n.Queues, q), append(n.nodes[q.Name], q), true
	}
	for _, q := range n.Queues {
		q.Peers = n.nodes[q.Name]
	}
}

func (n *Network) addPath(flow *Flow, branch topology.Branch) {
	path := &Path{Name: branch.Name, Index: len(n.Paths), Flow: flow}
	var last *Hop
	for _, node := range branch.Path {
		peers := n.nodes[node]
		q := peers[slices.IndexFunc(peers, func(q *Queue) bool { return q.Priority == flow.Priority })]
		if len(q.Hops) == 0 || q.Hops[len(q.Hops)-1].Flow != flow {
			hop := &Hop{Index: len(n.Hops), Flow: flow, Queue: q, Parent: last}
			if last != nil {
				last.Children = append(last.Children, hop)
			}
			n.Hops, q.Hops = append(n.Hops, hop), append(q.Hops, hop)
		}
		last = q.Hops[len(q.Hops)-1]
		path.Hops = append(path.Hops, last)
	}
	if last.Ends == nil {
		last.Ends = path
	}
	n.Paths, n.paths[path.Name] = append(n.Paths, path), path
}

// HasPriorities reports whether any node has several queues.
func (n *Network) HasPriorities() bool { return len(n.Queues) > len(n.nodes) }

// HasMulticast reports whether any flow has several paths.
func (n *Network) HasMulticast() bool { return len(n.Paths) > len(n.Flows) }

// Queue is the lowest of the named node, or nil.
func (n *Network) Queue(node string) *Queue {
	if peers := n.nodes[node]; peers != nil {
		return peers[0].Lowest()
	}
	return nil
}

// Path is the one of that name, or nil.
func (n *Network) Path(name string) *Path { return n.paths[name] }

// HopsOf lists the hops that a row covers: all at its node, its flow's one there, or,
// without a node, its whole path.
func (n *Network) HopsOf(node, flow string) []*Hop {
	if flow == "" {
		return n.Queue(node).NodeHops()
	}
	hops := n.paths[flow].Hops
	if i := slices.IndexFunc(hops, func(h *Hop) bool { return h.Queue.Name == node }); i >= 0 {
		return hops[i : i+1]
	}
	return hops
}
