package saihu

import (
	"slices"

	"github.com/fluidsim/fluidsim/internal/input/units"
	"github.com/fluidsim/fluidsim/topology"
)

// A scenario counts propagation only between nodes. A path that also has some before its first
// server or after its last therefore ends in one more node, which holds both. Moving a fixed
// delay from the start of a path to its end only shifts the source in time.

// ending is what the paths that share such a node have in common. With one priority,
// and as fast as the line before it, the node never has a queue.
type ending struct {
	after    string
	priority int
	outside  float64
}

// addEndings lengthens the paths that have propagation outside their servers.
func (c *converter) addEndings() {
	nodes := map[ending]string{}
	lengthened := func(flow *topology.Flow, name string, path []string) []string {
		e := ending{path[len(path)-1], flow.Priority, c.outside[name]}
		if e.outside == 0 {
			return path
		}
		if nodes[e] == "" {
			nodes[e] = c.addEnding(e)
		}
		return append(slices.Clip(path), nodes[e])
	}
	for i := range c.Flows {
		flow := &c.Flows[i]
		flow.Path = lengthened(flow, flow.Name, flow.Path)
		for b, branch := range flow.Multicast {
			flow.Multicast[b].Path = lengthened(flow, branch.Name, branch.Path)
		}
	}
}

func (c *converter) addEnding(e ending) (name string) {
	last := c.Nodes[c.index[e.after]]
	name = unusedName(e.after+"-end", func(name string) bool { _, taken := c.index[name]; return taken })
	c.index[name] = len(c.Nodes)
	c.Nodes = append(c.Nodes, topology.Node{
		Name: name, Capacity: max(last.Capacity, last.LineRate), Latency: max(0, units.Round(e.outside-last.Propagation, exactDigits)),
	})
	c.nodeNotes = append(c.nodeNotes, []string{"no server: it never has a queue, and makes the links before a path's first server and after its last count"})
	return name
}
