package topology

import (
	"cmp"
	"slices"
)

// Queue is the FIFO queue of one priority at a node.
type Queue struct {
	// Node is a position in Network.Nodes.
	Node, Priority int
	// Hops are in the order of the flows.
	Hops []Hop
	// Rate is the mean rate that reaches the queue, or behind a finite buffer an upper limit.
	Rate float64
}

// Queues lists the queues of a valid network: higher priorities first, and within a
// priority so that every flow moves forward. A node that no flow crosses has one too.
func (n *Network) Queues() []Queue {
	queues, _ := n.orderedQueues()
	n.setRates(queues)
	return queues
}

// Order lists the positions of the nodes so that every flow moves forward. Nodes on a
// cycle, and those behind one, are left out. Paths of different priorities may form a
// cycle in a valid network; Queues has an order even then.
func (n *Network) Order() []int {
	queues, _ := n.arrange(func(int) int { return 0 })
	var order []int
	for _, q := range queues {
		order = append(order, q.Node)
	}
	return order
}

func (n *Network) orderedQueues() (ordered, stuck []Queue) {
	return n.arrange(func(flow int) int { return n.Flows[flow].Priority })
}

// place names a queue.
type place struct{ node, priority int }

// arrange sorts the hops into queues. Those on a cycle, or behind one, are stuck.
func (n *Network) arrange(priorityOf func(flow int) int) (ordered, stuck []Queue) {
	var queues []Queue
	index := make(map[place]int, len(n.Nodes))
	for node, hops := range n.Hops() {
		if len(hops) == 0 {
			queues = append(queues, Queue{Node: node})
		}
		slices.SortStableFunc(hops, func(a, b Hop) int { return cmp.Compare(priorityOf(b.Flow), priorityOf(a.Flow)) })
		for len(hops) > 0 {
			priority, size := priorityOf(hops[0].Flow), 1
			for size < len(hops) && priorityOf(hops[size].Flow) == priority {
				size++
			}
			index[place{node, priority}] = len(queues)
			queues, hops = append(queues, Queue{Node: node, Priority: priority, Hops: hops[:size:size]}), hops[size:]
		}
	}
	type link struct{ flow, to int }
	onward, waiting := make([][]link, len(queues)), make([]int, len(queues))
	var order []int
	for i, q := range queues {
		for _, hop := range q.Hops {
			if hop.From >= 0 {
				from := index[place{hop.From, q.Priority}]
				onward[from] = append(onward[from], link{hop.Flow, i})
				waiting[i]++
			}
		}
		if waiting[i] == 0 {
			order = append(order, i)
		}
	}
	for i := 0; i < len(order); i++ {
		links := onward[order[i]]
		slices.SortStableFunc(links, func(a, b link) int { return a.flow - b.flow })
		for _, l := range links {
			if waiting[l.to]--; waiting[l.to] == 0 {
				order = append(order, l.to)
			}
		}
		ordered = append(ordered, queues[order[i]])
	}
	slices.SortStableFunc(ordered, func(a, b Queue) int { return cmp.Compare(b.Priority, a.Priority) })
	for i, q := range queues {
		if waiting[i] > 0 {
			stuck = append(stuck, q)
		}
	}
	return ordered, stuck
}
