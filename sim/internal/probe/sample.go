// Package probe says what an engine is to measure, and turns what it has measured into sums.
package probe

import (
	"slices"

	"github.com/fluidsim/fluidsim/internal/model"
	"github.com/fluidsim/fluidsim/sim/internal/traffic"
)

// Sample holds the sums over the measured time of one replication. Waits are
// times in queues; they leave out latency and propagation.
type Sample struct {
	// These follow the lists of the model.
	Queues  []Queue
	Hops    []Hop
	Paths   []Path
	Shapers []traffic.Shaping
	// Time is the measured time: the horizon, or the nearest whole number of steps.
	Time float64

	gauges []*Gauge // those that are on
	// These list what is followed.
	bursts []*Bursts
	paths  []*Path
}

// Queue is the part of a Sample that concerns one queue. Gauges are on only at a node's
// lowest queue, and are about all its queues together.
type Queue struct {
	// Area is the integral of the queue's own backlog over time.
	Area float64
	// Backlog weighs the backlog by time, and Found by offered fluid. Wait is
	// weighed by admitted fluid.
	Backlog, Found, Wait Gauge

	surplus float64 // the value of the queue's control
}

// Hop concerns one flow at one node.
type Hop struct {
	// Waited is the integral of the wait over the admitted fluid.
	Offered, Lost, Waited float64
	*HopDetail
}

// HopDetail lies apart, so that the sums of a large network stay in the processor's cache.
type HopDetail struct {
	Wait Gauge
	// Bursts is measured if FollowBursts is set.
	FollowBursts bool
	Bursts       Bursts
}

// Admitted is the fluid that joined the queue.
func (h *Hop) Admitted() float64 {
	if h.Lost > h.Offered { // by rounding; max would be slower
		return 0
	}
	return h.Offered - h.Lost
}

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

// Path concerns one flow from end to end.
type Path struct {
	// If Wait is on, the fluid is followed along its path, and Waited is the
	// integral of its whole wait over the Delivered fluid.
	Wait              Gauge
	Delivered, Waited float64
}

// Deliver counts fluid whose whole wait is spread evenly from a to b.
func (p *Path) Deliver(a, b, volume float64) {
	p.Delivered += volume
	p.Waited += volume * (a + b) / 2
	p.Wait.Add(a, b, volume)
}

// NewForm is a Sample with every gauge off. Set it up, then Clone it for use.
func NewForm(net *model.Network) *Sample {
	s := &Sample{
		Queues: make([]Queue, len(net.Queues)), Hops: make([]Hop, len(net.Hops)),
		Paths: make([]Path, len(net.Paths)), Shapers: make([]traffic.Shaping, len(net.Flows)),
	}
	for i := range s.Hops {
		s.Hops[i].HopDetail = new(HopDetail)
	}
	return s
}

// Clone is a Sample that measures what the form asks for.
func (s *Sample) Clone() *Sample {
	c := &Sample{Queues: slices.Clone(s.Queues), Hops: slices.Clone(s.Hops), Paths: slices.Clone(s.Paths), Shapers: slices.Clone(s.Shapers)}
	adopt := func(gauges ...*Gauge) {
		for _, g := range gauges {
			if g.On {
				g.allocate()
				c.gauges = append(c.gauges, g)
			}
		}
	}
	for i := range c.Queues {
		adopt(&c.Queues[i].Backlog, &c.Queues[i].Found, &c.Queues[i].Wait)
	}
	details := make([]HopDetail, len(c.Hops))
	for i := range c.Hops {
		detail := &details[i]
		*detail, c.Hops[i].HopDetail = *s.Hops[i].HopDetail, detail
		if adopt(&detail.Wait); detail.FollowBursts {
			c.bursts = append(c.bursts, &detail.Bursts)
		}
	}
	for i := range c.Paths {
		if path := &c.Paths[i]; path.Wait.On {
			adopt(&path.Wait)
			c.paths = append(c.paths, path)
		}
	}
	return c
}

// Reset empties a sample that will measure for a time.
func (s *Sample) Reset(time float64) {
	s.Time = time
	for _, g := range s.gauges {
		g.reset()
	}
	for i := range s.Queues {
		s.Queues[i].Area = 0
	}
	for i := range s.Hops {
		hop := &s.Hops[i]
		hop.Offered, hop.Lost, hop.Waited = 0, 0, 0
	}
	for _, b := range s.bursts {
		*b = Bursts{Centre: b.Centre}
	}
	for _, path := range s.paths {
		path.Delivered, path.Waited = 0, 0
	}
}

// OnlySums reports whether no gauge is on, and no bursts are followed.
func (s *Sample) OnlySums() bool {
	return !slices.ContainsFunc(s.Queues, func(q Queue) bool { return q.Backlog.On || q.Found.On || q.Wait.On }) &&
		!slices.ContainsFunc(s.Hops, func(h Hop) bool { return h.Wait.On || h.FollowBursts }) &&
		!slices.ContainsFunc(s.Paths, func(p Path) bool { return p.Wait.On })
}

// Finish completes the sample of a replication that has run on flows.
func (s *Sample) Finish(flows []*traffic.Flow) {
	for _, g := range s.gauges {
		g.close()
	}
	for i, flow := range flows {
		s.Shapers[i] = flow.Shaping
	}
}

// hopSums adds up the sums of several hops.
type hopSums struct{ offered, lost, admitted float64 }

func (s *Sample) over(hops []*model.Hop) (sums hopSums) {
	for _, h := range hops {
		hop := &s.Hops[h.Index]
		sums.offered += hop.Offered
		sums.lost += hop.Lost
		sums.admitted += hop.Admitted()
	}
	return sums
}
