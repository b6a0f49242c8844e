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
	deadlines            []deadline
	// alsoFIFO is set if the file leaves open whether its ports heed the priorities.
	alsoFIFO bool
}

// deadline limits the delay along the path of a name.
type deadline struct {
	path string
	time float64
}

type converter struct {
	*log
	model
	servers []server
	index   map[string]int
	// origins holds the flow of the file from which each of Flows comes.
	origins []*flow
	// owners holds the flow that has each name.
	owners map[string]*flow
	// outside holds that of the route of each name.
	outside map[string]float64
}

func convert(l *log, net network) model {
	c := &converter{log: l, model: model{name: net.name}, servers: net.servers, index: map[string]int{}, outside: map[string]float64{}}
	c.nodeNotes = make([][]string, len(net.servers))
	var names []string
	for i, s := range net.servers {
		c.index[s.name], names = i, append(names, s.name)
		c.Nodes = append(c.Nodes, topology.Node{Name: s.name, Propagation: s.propagation})
	}
	c.addFlows(net.flows, names)
	if l.failed() {
		return model{}
	}
	c.chooseBuckets()
	c.chooseServices()
	c.allowForPriorities(net.packetizer != nil)
	if net.packetizer != nil {
		c.allowForPackets(net.packetizer)
	} else {
		c.notes = append(c.notes, "There is no packetizer, so the traffic is fluid.")
	}
	if len(net.analysisOptions) > 0 {
		c.notes = append(c.notes, fmt.Sprintf("The options %v tune other analysers, and change nothing here.", slices.Compact(slices.Sorted(slices.Values(net.analysisOptions)))))
	}
	if !l.failed() {
		c.validate(&c.Network)
	}
	if !l.failed() && c.alsoFIFO {
		c.validate(withoutPriorities(c.Network))
	}
	if !l.failed() {
		c.addEndings()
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

func (c *converter) validate(net *topology.Network) {
	problems, _ := errors.AsType[topology.Problems](net.Validate())
	offered := c.offered()
	for _, p := range problems {
		origin, text := &element{}, p.Text(func(rate float64) string { return units.Format(rate, units.Rate) })
		if p.Node >= 0 {
			origin = c.servers[p.Node].origin
		} else if p.Flow >= 0 {
			origin = c.origins[p.Flow].origin
		}
		if p.Overloaded {
			text = fmt.Sprintf("%s is overloaded: its flows bring %s and it serves %s",
				c.servers[p.Node].subject(), units.Format(offered[p.Node].rate, units.Rate), units.Format(c.Nodes[p.Node].Capacity, units.Rate))
		}
		c.fail(origin, "%s", text)
	}
}

// offered is the sum of the bursts and of the rates that the flows of each server declare.
func (c *converter) offered() []segment {
	sums := make([]segment, len(c.servers))
	for i, hops := range c.Hops() {
		for _, hop := range hops {
			bucket, _ := c.Flows[hop.Flow].Source.Envelope()
			sums[i].offset += bucket.Sigma
			sums[i].rate += bucket.Rho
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
