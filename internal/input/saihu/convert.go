package saihu

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/fluidsim/fluidsim/internal/input/units"
	"github.com/fluidsim/fluidsim/sources"
	"github.com/fluidsim/fluidsim/topology"
)

// model is a network in fluidsim's terms, with comments on how it differs from the file.
type model struct {
	topology.Network
	name string
	// notes are about the whole; nodeNotes and flowNotes go with Nodes and Flows.
	notes                []string
	nodeNotes, flowNotes [][]string
}

type converter struct {
	*log
	model
	servers []server
	index   map[string]int
	// origins holds the flow of the file from which each of Flows comes.
	origins []*flow
}

func convert(l *log, net network) model {
	c := &converter{log: l, model: model{name: net.name}, servers: net.servers, index: map[string]int{}}
	c.nodeNotes = make([][]string, len(net.servers))
	var names []string
	for i, s := range net.servers {
		c.index[s.name], names = i, append(names, s.name)
	}
	c.splitMulticast(net.flows, names)
	if l.failed() {
		return model{}
	}
	c.chooseBuckets()
	c.chooseServices()
	if net.packetizer != nil {
		c.allowForPackets(net.packetizer)
	} else {
		c.notes = append(c.notes, "There is no packetizer, so the traffic is fluid and packet lengths play no part.")
	}
	if len(net.analysisOptions) > 0 {
		c.notes = append(c.notes, fmt.Sprintf("The options %v tune other analysers, and change nothing here.", slices.Compact(slices.Sorted(slices.Values(net.analysisOptions)))))
	}
	if !l.failed() {
		c.validate()
	}
	return c.model
}

// replaced warns of a replacement, and keeps the words for a comment in the scenario.
func (c *converter) replaced(notes *[]string, origin *element, subject, format string, args ...any) {
	text := fmt.Sprintf(format, args...)
	*notes = append(*notes, text)
	c.warn(origin, "%s: %s", subject, text)
}

func (f *flow) subject() string  { return fmt.Sprintf("flow %q", f.name) }
func (s server) subject() string { return fmt.Sprintf("server %q", s.name) }

// splitMulticast makes a flow of each path. The first keeps the flow's name.
func (c *converter) splitMulticast(flows []flow, servers []string) {
	taken := map[string]bool{}
	for _, f := range flows {
		taken[f.name] = true
	}
	for i := range flows {
		f, kept := &flows[i], 0
		for _, path := range f.routes {
			if !c.checkRoute(f, path, servers) {
				continue
			}
			name, notes := f.name, []string(nil)
			if kept++; kept > 1 {
				name = fmt.Sprintf("%s-%s", f.name, path.name)
				if taken[name] {
					name = fmt.Sprintf("%s-%d", name, len(c.Flows)+1)
				}
				c.replaced(&notes, f.origin, f.subject(), "multicast is not modelled, so the path %q of %q is a flow of its own, %q; "+
					"the servers that the paths share carry the traffic once for each, which is pessimistic", path.name, f.name, name)
			}
			taken[name] = true
			c.Flows = append(c.Flows, topology.Flow{Name: name, Path: path.servers, Count: 1})
			c.flowNotes, c.origins = append(c.flowNotes, notes), append(c.origins, f)
		}
	}
	if len(c.Flows) == 0 && !c.failed() {
		c.fail(&element{}, "no flow crosses a server, so there is nothing to simulate")
	}
}

func (c *converter) checkRoute(f *flow, path route, servers []string) bool {
	for _, name := range path.servers {
		if _, known := c.index[name]; !known {
			c.failUnknown(f.origin, "server", name, servers)
		}
	}
	if len(path.servers) == 0 {
		c.replaced(&c.notes, f.origin, f.subject(), "the path %q of %q crosses no server, so it has no delay and is left out", path.name, f.name)
	}
	return len(path.servers) > 0
}

// allowForPackets pays for packetizers in latency. At a server of rate R, holding a
// packet of its own until it is whole costs at most L/R. A packet from each input
// link, which the link's rate then does not hold back, costs at most L/R more.
func (c *converter) allowForPackets(packetizer *element) {
	c.replaced(&c.notes, packetizer, "network", "the packetizer is not modelled, so each node's latency is raised by the time "+
		"to serve its own largest packet and the largest from each node before it, which is pessimistic")
	hops, largest := c.Hops(), make([]float64, len(c.Nodes))
	for node := range hops {
		for _, hop := range hops[node] {
			packet := c.origins[hop.Flow].packet
			if packet == 0 {
				// No packet that conforms is larger than the bucket.
				bucket, _ := c.Flows[hop.Flow].Source.Envelope()
				packet = bucket.Sigma
			}
			largest[node] = max(largest[node], packet)
		}
	}
	for i := range c.Nodes {
		node, volume, counted := &c.Nodes[i], largest[i], map[int]bool{}
		for _, hop := range hops[i] {
			if hop.From >= 0 && !counted[hop.From] {
				volume, counted[hop.From] = volume+largest[hop.From], true
			}
		}
		if volume > 0 {
			c.nodeNotes[i] = append(c.nodeNotes[i], fmt.Sprintf("the latency is the server's %s, and %s for packets",
				units.Exact(node.Latency, units.Time), units.Exact(units.Round(volume/node.Capacity, 6), units.Time)))
			node.Latency = units.Round(node.Latency+volume/node.Capacity, 12)
		}
	}
}

func (c *converter) validate() {
	problems, _ := errors.AsType[topology.Problems](c.Validate())
	offered := c.offered()
	for _, p := range problems {
		origin, text := &element{}, p.Text(func(rate float64) string { return units.Format(rate, units.Rate) })
		if p.Node >= 0 {
			origin = c.servers[p.Node].origin
		} else if p.Flow >= 0 {
			origin = c.origins[p.Flow].origin
		}
		if p.Overloaded {
			text = fmt.Sprintf("%s is overloaded: its flows bring %s, counting each multicast path, and it serves %s",
				c.servers[p.Node].subject(), units.Format(offered[p.Node].rate, units.Rate), units.Format(c.Nodes[p.Node].Capacity, units.Rate))
		}
		c.fail(origin, "%s", text)
	}
}

// offered is the sum of the bursts and of the rates that the flows of each server declare.
func (c *converter) offered() []segment {
	sums := make([]segment, len(c.servers))
	for _, f := range c.Flows {
		bucket, _ := f.Source.Envelope()
		for _, name := range f.Path {
			sums[c.index[name]].offset += bucket.Sigma
			sums[c.index[name]].rate += bucket.Rho
		}
	}
	return sums
}

func sourceFor(bucket segment, peak float64) sources.Source {
	if bucket.offset == 0 {
		return sources.Constant{Rho: bucket.rate}
	}
	if peak == 0 {
		peak = math.Inf(1)
	}
	// Bursts that begin together come nearest to the worst case.
	return sources.OnOff{Sigma: bucket.offset, Rho: bucket.rate, Peak: peak, Phase: sources.Aligned}
}
