package plp

import (
	"math"

	"github.com/fluidsim/fluidsim/bounds/internal/concave"
	"github.com/fluidsim/fluidsim/bounds/internal/lp"
)

// program is a tree's constraints. Times and volumes count backwards from when the bit in
// question leaves the root.
type program struct {
	lp.Program
	*tree
	// zero is the time at which it does.
	zero lp.Variable
}

func (t *tree) solve() float64 {
	p := &program{tree: t}
	p.zero = p.Variable(0)
	for _, n := range t.nodes {
		p.addDates(n)
		for _, s := range n.streams {
			if s.first == n {
				p.addStream(s)
			}
		}
	}
	for _, n := range t.nodes {
		p.addService(n)
		for _, l := range n.limits {
			for _, line := range l.curve {
				p.addBucket(n, l, line)
			}
		}
	}
	return p.Maximum(t.start.ages[0])
}

func times(factor float64, v lp.Variable) lp.Term { return lp.Term{Factor: factor, Variable: v} }

// leaves is when the fluid of date k leaves a node.
func (p *program) leaves(n *node, k int) lp.Variable {
	if n.next == nil {
		return p.zero
	}
	return n.next.ages[k]
}

// addDates keeps the dates in order, and each delay within that of total flow analysis.
func (p *program) addDates(n *node) {
	delay := p.Queues[n.Index].Delay
	for k, d := range n.dates {
		if k >= len(n.output) {
			n.ages = append(n.ages, p.Variable(p.Ceiling(p.leaves(n, d.younger[0]))+max(n.period, delay)))
		} else {
			n.ages = append(n.ages, p.Variable(p.Ceiling(p.leaves(n, k))+delay))
			p.AtMost(0, times(1, p.leaves(n, k)), times(-1, n.ages[k]))
			p.AtMost(delay, times(1, n.ages[k]), times(-1, p.leaves(n, k)))
		}
		for _, j := range d.younger {
			p.AtMost(0, times(1, n.ages[j]), times(-1, n.ages[k]))
		}
	}
}

// addStream adds a stream's volumes, and keeps its delay within that of separated flow analysis.
func (p *program) addStream(s *stream) {
	curve := p.Arrival(s.hops)
	dates := s.first.dates
	s.volumes = make([]lp.Variable, len(dates))
	for k := s.youngest + 1; k < len(dates); k++ {
		s.volumes[k] = p.Variable(curve.At(p.Ceiling(s.first.ages[k])))
		for _, j := range dates[k].younger {
			if j > s.youngest {
				p.AtMost(0, s.sent(-1, j, k)...)
			}
		}
	}
	if s.first == s.last {
		return
	}
	if delay := p.separated(s); !math.IsInf(delay, 1) {
		for k := range s.last.output {
			p.AtMost(delay, times(1, s.first.ages[k]), times(-1, p.leaves(s.last, k)))
		}
	}
}

// separated is the least delay that separated flow analysis gives a stream, or any flow of it.
func (p *program) separated(s *stream) float64 {
	hops, queues := s.hopsAt(s.last), s.first.depth-s.last.depth+1
	delay := p.Separated(hops, queues)
	for i := range hops {
		delay = min(delay, p.Separated(hops[i:i+1], queues))
	}
	return delay
}

// sent is a multiple of a stream's volume between a younger and an older date, or nothing if that does not matter.
func (s *stream) sent(factor float64, younger, older int) []lp.Term {
	switch {
	case younger < s.youngest:
		return nil
	case younger == s.youngest:
		return []lp.Term{times(factor, s.volumes[older])}
	}
	return []lp.Term{times(factor, s.volumes[older]), times(-factor, s.volumes[younger])}
}

// addService says that what has left by the end of a service period is at least what the node guarantees.
func (p *program) addService(n *node) {
	for k := len(n.output); k < len(n.dates); k++ {
		within := n.dates[k].younger[0]
		for _, service := range p.Queues[n.Index].Service {
			terms := []lp.Term{times(service.Rate, n.ages[k]), times(-service.Rate, p.leaves(n, within))}
			for _, s := range n.streams {
				terms = append(terms, s.sent(-1, within, k)...)
			}
			p.AtMost(service.Rate*(service.Latency+n.Latency), terms...)
		}
	}
}

// addBucket follows a bucket from date to date, by the tokens that it lacks after each.
// It is full at the oldest.
func (p *program) addBucket(n *node, l limit, bucket concave.Line) {
	dates, youngest := n.dates, l.youngest()
	lacking := map[int]lp.Variable{}
	for k := youngest + 1; k < len(dates)-1 && bucket.Burst > 0; k++ {
		lacking[k] = p.Variable(bucket.Burst)
	}
	for k := youngest + 1; k < len(dates); k++ {
		for _, j := range dates[k].younger {
			terms, most := []lp.Term{times(-bucket.Rate, n.ages[k]), times(bucket.Rate, n.ages[j])}, bucket.Burst
			for _, s := range l.streams {
				terms = append(terms, s.sent(1, j, k)...)
			}
			if before, ok := lacking[k]; ok {
				terms = append(terms, times(1, before))
			}
			if after, ok := lacking[j]; ok {
				terms, most = append(terms, times(-1, after)), 0
			}
			p.AtMost(most, terms...)
		}
	}
}
