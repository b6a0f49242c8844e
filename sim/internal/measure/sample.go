// Package measure is what an engine is asked to do, and what it hands back for
// each replication.
package measure

import (
	"slices"

	"github.com/fluidsim/fluidsim/topology"
)

// Sample holds the sums over the measured time of one replication. Waits are
// times in queues; they leave out latency and propagation.
type Sample struct {
	Nodes []Node
	Flows []Flow
	// Time is the measured time: the horizon, or the nearest whole number of steps.
	Time float64

	gauges []*Gauge // those that are on
}

// Node is the part of a Sample that concerns one node.
type Node struct {
	// Area is the integral of the backlog over time.
	Area float64
	// Surplus is for the reader of the sample to fill in: the volume offered beyond its mean.
	Surplus float64
	// Backlog weighs the backlog by time, and Found by offered fluid. Wait is
	// weighed by admitted fluid.
	Backlog, Found, Wait Gauge
	// Hops follow the order of Network.Hops.
	Hops []Hop
}

// Hop concerns one flow at one node.
type Hop struct {
	// Waited is the integral of the wait over the admitted fluid.
	Offered, Lost, Waited float64
	Wait                  Gauge
	// Bursts is measured if FollowBursts is set.
	FollowBursts bool
	Bursts       Bursts
}

// Admitted is the fluid that joined the queue.
func (h *Hop) Admitted() float64 { return max(0, h.Offered-h.Lost) }

// Bursts sums the burstiness of the bursts that leave a node.
type Bursts struct {
	// Centre is given, near the mean; Squares sums squared distances from it.
	Centre              float64
	Count, Sum, Squares float64
}

// Add counts one burst.
func (b *Bursts) Add(burstiness float64) {
	b.Count++
	b.Sum += burstiness
	b.Squares += (burstiness - b.Centre) * (burstiness - b.Centre)
}

// Flow concerns one flow from end to end.
type Flow struct {
	// If Wait is on, the fluid is followed along its path, and Waited is the
	// integral of its whole wait over the Delivered fluid.
	Wait              Gauge
	Delivered, Waited float64
	// ShaperArea is the integral of the shapers' backlog; ShaperVolume entered them.
	ShaperArea, ShaperVolume float64
}

// Deliver counts fluid whose whole wait is spread evenly from a to b.
func (f *Flow) Deliver(a, b, volume float64) {
	f.Delivered += volume
	f.Waited += volume * (a + b) / 2
	f.Wait.Add(a, b, volume)
}

// NewForm is a Sample with every gauge off. Set it up, then Clone it for use.
func NewForm(net *topology.Network) *Sample {
	s := &Sample{Nodes: make([]Node, len(net.Nodes)), Flows: make([]Flow, len(net.Flows))}
	for i, hops := range net.Hops() {
		s.Nodes[i].Hops = make([]Hop, len(hops))
	}
	return s
}

// Clone is a Sample that measures what the form asks for.
func (s *Sample) Clone() *Sample {
	c := &Sample{Nodes: slices.Clone(s.Nodes), Flows: slices.Clone(s.Flows)}
	adopt := func(gauges ...*Gauge) {
		for _, g := range gauges {
			if g.On {
				g.allocate()
				c.gauges = append(c.gauges, g)
			}
		}
	}
	for i := range c.Nodes {
		node := &c.Nodes[i]
		node.Hops = slices.Clone(node.Hops)
		adopt(&node.Backlog, &node.Found, &node.Wait)
		for h := range node.Hops {
			adopt(&node.Hops[h].Wait)
		}
	}
	for i := range c.Flows {
		adopt(&c.Flows[i].Wait)
	}
	return c
}

func (s *Sample) reset(time float64) {
	s.Time = time
	for _, g := range s.gauges {
		g.reset()
	}
	for i := range s.Nodes {
		s.Nodes[i].Area = 0
		for h := range s.Nodes[i].Hops {
			hop := &s.Nodes[i].Hops[h]
			hop.Offered, hop.Lost, hop.Waited, hop.Bursts = 0, 0, 0, Bursts{Centre: hop.Bursts.Centre}
		}
	}
	for i := range s.Flows {
		s.Flows[i].Delivered, s.Flows[i].Waited = 0, 0
	}
}
