// Package plp bounds the delay along a route by a linear program of polynomial size, after
// Bouillard, "Trade-off between accuracy and tractability of network calculus in FIFO networks".
//
// The program is for a tree. A network that forks is unfolded into one: a queue has a copy for
// each way from it to the end of the route. Where the tree is cut short, traffic enters with
// the curves of total flow analysis.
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

// node is one copy of a queue.
type node struct {
	*model.Queue
	// next is nil at the root, whose depth is 0.
	next  *node
	depth int
	// streams cross the node, and limits hold for some of them as they arrive.
	streams []*stream
	limits  []limit
	// dates[k] is how long before the end the fluid of date k arrived. The last date is
	// the start of the node's service period.
	dates []lp.Variable
}

// stream is the flows that enter the tree at one place and leave it at one place.
type stream struct {
	first, last *node
	// hops are those at the first node.
	hops calculus.Bundle
	// volumes[k] is what is sent between the dates k+1 and k. FIFO keeps it together, so
	// one variable serves every node. Dates later than the last node's depth do not matter.
	volumes []lp.Variable
}

type limit struct {
	streams []*stream
	curve   concave.Curve
}

// tree is the part of a network that a program covers.
type tree struct {
	*calculus.Analysis
	route []*model.Hop
	// nodes each come after their next, and start is the first of the route.
	nodes []*node
	start *node
	// room is how many more variables there may be.
	room int
	// plainLinks saves variables: a link then keeps to its line rate, not to its whole curve.
	plainLinks bool
	// cut says that a longer reach would take in more.
	cut bool
}

// Delay bounds the time from entering the first queue of a route to leaving its last node,
// propagation aside. Every queue of the route must be lossless and have a finite delay.
// The program covers as much of the network as its variables allow; ok is false if the
// route alone needs more.
func Delay(a *calculus.Analysis, route []*model.Hop, variables int) (delay float64, ok bool) {
	for _, plainLinks := range []bool{false, true} {
		var widest *tree
		for reach := 0; widest == nil || widest.cut; reach++ {
			t := &tree{Analysis: a, route: route, room: variables, plainLinks: plainLinks}
			if t.grow(route[len(route)-1].Queue, nil, nil, true, reach); t.room < 0 {
				break
			}
			widest = t
		}
		if widest != nil {
			return widest.solve(), true
		}
	}
	return 0, false
}

// grow adds a copy of a queue, and what lies upstream within reach links of the route.
// exits gives, for the hops that go on to next, the last node that they cross.
func (t *tree) grow(q *model.Queue, next *node, exits map[*model.Hop]*node, onRoute bool, reach int) *node {
	n := &node{Queue: q, next: next}
	if next != nil {
		n.depth = next.depth + 1
	}
	earlier := len(t.route) - n.depth - 2
	if onRoute && earlier < 0 {
		t.start = n
	}
	t.nodes, t.room = append(t.nodes, n), t.room-n.depth-2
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
	return n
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
		n.streams, t.room = append(n.streams, s), t.room-(n.depth-s.last.depth+1)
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
			t.room -= n.depth - l.latest()
		}
	}
}

// latest is the last date that matters to any of the streams.
func (l limit) latest() int {
	return slices.MinFunc(l.streams, func(a, b *stream) int { return a.last.depth - b.last.depth }).last.depth
}
