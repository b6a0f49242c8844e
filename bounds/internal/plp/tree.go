package plp

import (
	"math"
	"slices"

	"github.com/fluidsim/fluidsim/bounds/internal/calculus"
	"github.com/fluidsim/fluidsim/bounds/internal/concave"
	"github.com/fluidsim/fluidsim/bounds/internal/lp"
	"github.com/fluidsim/fluidsim/internal/group"
	"github.com/fluidsim/fluidsim/internal/model"
)

// mostLines is how many lines of a curve are kept. Flows of many peak rates sum to a curve of
// as many lines, each of which costs variables and says little more than its neighbours.
const mostLines = 6

// longestPeriod is the most delays that a service period may span. At a load so near 1 that it
// can be longer, the solver cannot resolve both, and the node is held to its delay alone.
const longestPeriod = 1e6

// node is one copy of a queue.
type node struct {
	*model.Queue
	// next is nil at the root, whose depth is 0.
	next  *node
	depth int
	// streams cross the node, and limits hold for some of them as they arrive.
	streams []*stream
	limits  []limit
	// period is the longest that a service period can be, or 0 if the node is to have none.
	period float64
	// dates begin with those of the output, and ages say how long before the end each lies.
	dates, output []date
	ages          []lp.Variable
}

// stream is the flows that enter the tree at one place and leave it at one place.
type stream struct {
	first, last *node
	// hops are those at the first node.
	hops calculus.Bundle
	// youngest is the first date that matters to a service period of its nodes.
	youngest int
	// volumes[k] is what is sent between date k and that one. FIFO keeps it together, so
	// one variable serves every node.
	volumes []lp.Variable
}

func (s *stream) hopsAt(later *node) calculus.Bundle {
	hops := slices.Clone(s.hops)
	for n := s.first; n != later; n = n.next {
		for i, h := range hops {
			hops[i] = h.Children[slices.IndexFunc(h.Children, func(c *model.Hop) bool { return c.Queue == n.next.Queue })]
		}
	}
	return hops
}

type limit struct {
	streams []*stream
	curve   concave.Curve
}

// shape says how large a tree is to be.
type shape struct {
	// reach is how many links it extends from the route.
	reach int
	// plainLinks saves variables: a link then keeps to its line rate, not to its whole curve.
	plainLinks bool
	// secondRuns is the greatest depth of the route at which a second run of periods begins.
	secondRuns int
}

// tree is the part of a network that a program covers.
type tree struct {
	*calculus.Analysis
	shape
	route []*model.Hop
	// nodes each come after their next, and start is the first of the route.
	nodes []*node
	start *node
	// room is how many more variables there may be.
	room int
	// cut says that a longer reach would take in more.
	cut bool
}

// newTree is nil if the shape needs more variables.
func newTree(a *calculus.Analysis, route []*model.Hop, s shape, variables int) *tree {
	t := &tree{Analysis: a, shape: s, route: route, room: variables}
	if t.grow(route[len(route)-1].Queue, nil, nil, true, s.reach); t.room < 0 {
		return nil
	}
	return t
}

// grow adds a copy of a queue, and what lies upstream within reach links of the route.
// exits gives, for the hops that go on to next, the last node that they cross.
func (t *tree) grow(q *model.Queue, next *node, exits map[*model.Hop]*node, onRoute bool, reach int) *node {
	n := &node{Queue: q, next: next, period: t.servicePeriod(q), output: endDates()}
	if next != nil {
		n.depth, n.output = next.depth+1, next.dates
	}
	if n.dates = n.output; n.period > 0 {
		n.dates = inputDates(n.output, n.depth, onRoute && n.depth <= t.secondRuns)
	}
	earlier := len(t.route) - n.depth - 2
	if onRoute && earlier < 0 {
		t.start = n
	}
	t.nodes, t.room = append(t.nodes, n), t.room-len(n.dates)
	exit := func(h *model.Hop) *node {
		if last := exits[h]; last != nil {
			return last
		}
		return n
	}
	entering, _ := calculus.Bundle(q.Hops).ByOrigin()
	t.enter(n, entering, exit)
	for _, l := range t.Queues[q.Index].Links {
		if t.room < 0 {
			break
		}
		from, before := t.Queues[l.From.Index], len(n.streams)
		usable := !from.Lossy && !math.IsInf(from.Delay, 1)
		switch {
		case onRoute && earlier >= 0 && l.From == t.route[earlier].Queue:
			t.follow(n, l, exit, true, reach)
		case usable && reach > 0:
			t.follow(n, l, exit, false, reach-1)
		default:
			t.enter(n, l.Hops, exit)
			t.cut = t.cut || usable
		}
		if t.plainLinks {
			l.Arrival = l.Arrival[:1]
		}
		if carried := n.streams[before:]; len(carried) > 1 || len(carried) == 1 && carried[0].first != n {
			t.limit(n, carried, l.Arrival)
		}
	}
	if !t.plainLinks && t.room >= 0 {
		t.limitReunions(n)
	}
	return n
}

// limitReunions ties together the copies of a queue, which are otherwise independent.
func (t *tree) limitReunions(n *node) {
	for _, r := range t.Queues[n.Index].Reunions {
		outside := func(h *model.Hop) bool { return !slices.Contains(r.Hops, h) }
		within := slices.DeleteFunc(slices.Clone(n.streams), func(s *stream) bool { return slices.ContainsFunc(s.hopsAt(n), outside) })
		if len(within) > 1 {
			t.limit(n, within, r.Arrival)
		}
	}
}

// servicePeriod is the longest time for which a queue's input can stay ahead of its service,
// or 0 if that is too long to use.
func (t *tree) servicePeriod(q *model.Queue) float64 {
	w, period := t.Queues[q.Index], math.Inf(1)
	for _, s := range w.Service {
		for _, l := range w.Input {
			if l.Rate < s.Rate {
				period = min(period, (l.Burst+s.Rate*(s.Latency+q.Latency))/(s.Rate-l.Rate))
			}
		}
	}
	if period > longestPeriod*w.Delay {
		return 0
	}
	return period
}

func (t *tree) follow(n *node, l calculus.Link, exit func(*model.Hop) *node, onRoute bool, reach int) {
	exits := make(map[*model.Hop]*node, len(l.Hops))
	for _, h := range l.Hops {
		exits[h.Parent] = exit(h)
	}
	from := t.grow(l.From, n, exits, onRoute, reach)
	for _, s := range from.streams {
		if s.last != from {
			n.streams = append(n.streams, s)
		}
	}
}

// enter makes streams of hops that come from outside the tree.
func (t *tree) enter(n *node, hops calculus.Bundle, exit func(*model.Hop) *node) {
	for _, together := range group.By(hops, exit) {
		s := &stream{first: n, last: exit(together[0]), hops: together}
		if t.secondRuns == 0 {
			s.youngest = len(s.last.output) - 1
		}
		n.streams, t.room = append(n.streams, s), t.room-(len(n.dates)-s.youngest-1)
		t.limit(n, []*stream{s}, t.Arrival(together))
	}
}

func (t *tree) limit(n *node, streams []*stream, curve concave.Curve) {
	l := limit{streams, curve}
	if len(curve) > mostLines {
		l.curve = nil
		for i := range mostLines {
			l.curve = append(l.curve, curve[i*(len(curve)-1)/(mostLines-1)])
		}
	}
	n.limits = append(n.limits, l)
	for _, line := range l.curve {
		if line.Burst > 0 {
			t.room -= max(0, len(n.dates)-l.youngest()-2)
		}
	}
}

// youngest is the first date that matters to any of the streams.
func (l limit) youngest() int {
	return slices.MinFunc(l.streams, func(a, b *stream) int { return a.youngest - b.youngest }).youngest
}
