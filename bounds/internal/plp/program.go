package plp

import (
	"math"
	"slices"

	"github.com/fluidsim/fluidsim/bounds/internal/concave"
	"github.com/fluidsim/fluidsim/bounds/internal/lp"
	"github.com/fluidsim/fluidsim/internal/model"
)

// longestPeriod is the most delays that a service period may span. At a load so near 1 that it
// can be longer, the solver cannot resolve both, and the node is held to its delay alone.
const longestPeriod = 1e6

// program is a tree's constraints. Dates count backwards from when the bit in question leaves
// the root: date 0 follows that bit, and date k+1 the start of a service period at depth k.
type program struct {
	lp.Program
	*tree
	// end is the date 0 after the root.
	end lp.Variable
}

func (t *tree) solve() float64 {
	p := &program{tree: t}
	p.end = p.Variable(0)
	periods := make([]float64, len(t.nodes))
	for i, n := range t.nodes {
		periods[i] = p.servicePeriod(n)
		p.addDates(n, periods[i])
		for _, s := range n.streams {
			if s.first == n {
				p.addStream(s)
			}
		}
	}
	for i, n := range t.nodes {
		if periods[i] > 0 {
			p.addService(n)
		}
		for _, l := range n.limits {
			for _, line := range l.curve {
				p.addBucket(n, l, line)
			}
		}
	}
	return p.Maximum(t.start.dates[0])
}

func times(factor float64, v lp.Variable) lp.Term { return lp.Term{Factor: factor, Variable: v} }

// leaves is when the fluid of date k leaves a node.
func (p *program) leaves(n *node, k int) lp.Variable {
	if n.next == nil {
		return p.end
	}
	return n.next.dates[k]
}

// servicePeriod is the longest time for which a node's input can stay ahead of its service,
// or 0 if that is too long to use.
func (p *program) servicePeriod(n *node) float64 {
	w, period := p.Queues[n.Index], math.Inf(1)
	for _, s := range w.Service {
		for _, l := range w.Input {
			if l.Rate < s.Rate {
				period = min(period, (l.Burst+s.Rate*(s.Latency+n.Latency))/(s.Rate-l.Rate))
			}
		}
	}
	if period > longestPeriod*w.Delay {
		return 0
	}
	return period
}

// addDates keeps the dates in order, and each delay within that of total flow analysis.
func (p *program) addDates(n *node, period float64) {
	delay := p.Queues[n.Index].Delay
	for k := range n.depth + 1 {
		leaves := p.leaves(n, k)
		arrives := p.Variable(p.Ceiling(leaves) + delay)
		p.AtMost(0, times(1, leaves), times(-1, arrives))
		p.AtMost(delay, times(1, arrives), times(-1, leaves))
		n.dates = append(n.dates, arrives)
	}
	n.dates = append(n.dates, p.Variable(p.Ceiling(p.leaves(n, n.depth))+max(period, delay)))
	for k := range n.depth + 1 {
		p.AtMost(0, times(1, n.dates[k]), times(-1, n.dates[k+1]))
	}
}

// addStream adds a stream's volumes, and keeps its delay within that of separated flow analysis.
func (p *program) addStream(s *stream) {
	curve := p.Arrival(s.hops)
	s.volumes = make([]lp.Variable, s.first.depth+1)
	for k := s.last.depth; k <= s.first.depth; k++ {
		s.volumes[k] = p.Variable(curve.At(p.Ceiling(s.first.dates[k+1])))
	}
	if s.first == s.last {
		return
	}
	if delay := p.separated(s); !math.IsInf(delay, 1) {
		for k := range s.last.depth + 1 {
			p.AtMost(delay, times(1, s.first.dates[k]), times(-1, p.leaves(s.last, k)))
		}
	}
}

// separated is the least delay that separated flow analysis gives a stream, or any flow of it.
func (p *program) separated(s *stream) float64 {
	hops := slices.Clone(s.hops)
	for n := s.first; n != s.last; n = n.next {
		for i, h := range hops {
			hops[i] = h.Children[slices.IndexFunc(h.Children, func(c *model.Hop) bool { return c.Queue == n.next.Queue })]
		}
	}
	queues := s.first.depth - s.last.depth + 1
	delay := p.Separated(hops, queues)
	for i := range hops {
		delay = min(delay, p.Separated(hops[i:i+1], queues))
	}
	return delay
}

// addService says that what has left by the end of the service period is at least what the node guarantees.
func (p *program) addService(n *node) {
	for _, service := range p.Queues[n.Index].Service {
		terms := []lp.Term{times(service.Rate, n.dates[n.depth+1]), times(-service.Rate, p.leaves(n, n.depth))}
		for _, s := range n.streams {
			terms = append(terms, times(-1, s.volumes[n.depth]))
		}
		p.AtMost(service.Rate*(service.Latency+n.Latency), terms...)
	}
}

// addBucket follows a bucket from date to date, by the tokens that it lacks after each.
func (p *program) addBucket(n *node, l limit, bucket concave.Line) {
	var lacking []lp.Term
	for k, latest := n.depth, l.latest(); k >= latest; k-- {
		terms := append(lacking, times(-bucket.Rate, n.dates[k+1]), times(bucket.Rate, n.dates[k]))
		for _, s := range l.streams {
			if k >= s.last.depth {
				terms = append(terms, times(1, s.volumes[k]))
			}
		}
		if k == latest || bucket.Burst == 0 {
			p.AtMost(bucket.Burst, terms...)
			continue
		}
		after := p.Variable(bucket.Burst)
		p.AtMost(0, append(terms, times(-1, after))...)
		lacking = []lp.Term{times(1, after)}
	}
}
