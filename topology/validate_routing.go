package topology

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/fluidsim/fluidsim/sources"
)

// soundPart is the network with its faulty flows silenced and its faulty nodes
// made harmless, so that cycles and overload are found along with other problems.
func (n *Network) soundPart(problems Problems) *Network {
	if len(problems) == 0 {
		return n
	}
	sound := &Network{Nodes: slices.Clone(n.Nodes), Flows: slices.Clone(n.Flows)}
	for _, p := range problems {
		switch key := p.Key[0]; {
		case p.Node >= 0 && (key == "capacity" || key == "name"):
			sound.Nodes[p.Node].Capacity, sound.Nodes[p.Node].Buffer = 0, new(0.0)
		case p.Flow >= 0 && key == "path":
			sound.Flows[p.Flow] = Flow{Source: sources.Constant{}}
		case p.Flow >= 0 && key == "multicast":
			sound.Flows[p.Flow].Multicast = nil
		case p.Flow >= 0 && key != "name":
			f := sound.Flows[p.Flow]
			sound.Flows[p.Flow] = Flow{Source: sources.Constant{}, Path: f.Path, Multicast: f.Multicast, Priority: f.Priority}
		}
	}
	return sound
}

func (n *Network) routingProblems() Problems {
	queues, stuck := n.orderedQueues()
	if len(stuck) > 0 {
		return Problems{n.cycleProblem(stuck)}
	}
	var problems Problems
	hops := n.Hops()
	for i, arriving := range n.setRates(queues) {
		node := n.Nodes[i]
		if node.Buffer != nil || arriving < node.Capacity*(1-rounding) || n.paced(node, hops[i]) {
			continue
		}
		remedy := "raise capacity or set a buffer"
		if arriving <= node.Capacity*(1+rounding) {
			unregulated := slices.IndexFunc(hops[i], func(hop Hop) bool { return !n.Flows[hop.Flow].keepsToItsRate() })
			if unregulated < 0 {
				continue
			}
			remedy += fmt.Sprintf(", since a load of 1 needs regulated traffic, and flow %.60q is not", n.Flows[hops[i][unregulated].Flow].Name)
		}
		problems = append(problems, Problem{
			Node: i, Flow: -1, Overloaded: true,
			format: "node %.60q is overloaded: its flows bring %v and it serves %v; %s",
			args:   []any{node.Name, rate(arriving), rate(node.Capacity), remedy},
		})
	}
	return problems
}

// keepsToItsRate reports whether a flow never runs more than a fixed volume ahead of its mean rate.
func (f Flow) keepsToItsRate() bool {
	if f.Count == 0 || f.Source == nil {
		return f.Count == 0
	}
	bucket, regulated := f.Source.Envelope()
	return regulated && bucket.Rho <= f.Source.MeanRate()*(1+rounding)
}

// paced reports whether all that reaches a node comes from nodes that together
// are no faster than it, so that it never queues.
func (n *Network) paced(node Node, hops []Hop) bool {
	inflow, counted := 0.0, map[int]bool{}
	for _, hop := range hops {
		if n.Flows[hop.Flow].Count == 0 || counted[hop.From] {
			continue
		}
		if hop.From < 0 {
			return false
		}
		counted[hop.From] = true
		inflow += n.Nodes[hop.From].Capacity
	}
	return inflow <= node.Capacity*(1+rounding)
}

// cycleProblem spells out one cycle. Every stuck queue has a predecessor that is
// stuck too, so a walk upstream among them must close.
func (n *Network) cycleProblem(stuck []Queue) Problem {
	node, priority := stuck[0].Node, stuck[0].Priority
	hops := map[int][]Hop{}
	for _, q := range stuck {
		if q.Priority == priority {
			hops[q.Node] = q.Hops
		}
	}
	arrival := map[int]Hop{}
	for {
		if _, visited := arrival[node]; visited {
			break
		}
		i := slices.IndexFunc(hops[node], func(hop Hop) bool { return hops[hop.From] != nil })
		arrival[node] = hops[node][i]
		node = arrival[node].From
	}
	names := []string{n.Nodes[node].Name}
	for at := arrival[node].From; at != node; at = arrival[at].From {
		names = append(names, n.Nodes[at].Name)
	}
	names = append(names, n.Nodes[node].Name)
	slices.Reverse(names)
	closing, paths := arrival[node], "the paths"
	key := []string{"path", strconv.Itoa(closing.Position)}
	if closing.Branch > 0 {
		key = append([]string{"multicast", strconv.Itoa(closing.Branch - 1)}, key...)
	}
	if slices.ContainsFunc(n.Flows, func(f Flow) bool { return f.Priority != priority }) {
		paths += " of priority " + strconv.Itoa(priority)
	}
	return Problem{
		Node: -1, Flow: closing.Flow, Key: key,
		format: "%s form a cycle: %s; only feed-forward networks are modelled",
		args:   []any{paths, strings.Join(names, " → ")},
	}
}
