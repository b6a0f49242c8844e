package stepped

import (
	"math"
	"slices"

	"github.com/fluidsim/fluidsim/internal/model"
	"github.com/fluidsim/fluidsim/sim/internal/kernel"
	"github.com/fluidsim/fluidsim/sim/internal/probe"
)

// parcelRounding is far above what float32 adds to the parcels of a busy period. Without it,
// a queue fed at just its capacity would pass the level 0 with any step.
const parcelRounding = 1.0 / 64

// wiring joins the nodes of a bank. Its lists follow those of the model.
type wiring struct {
	*bank
	nodes   []*node
	inputs  []*input
	repeats []*repeat
	routes  map[stop]*route
}

// stop names a route by its last queue and the route before.
type stop struct {
	before *route
	queue  int
}

// connect builds the nodes that have traffic, in the order in which they run.
func (e *bank) connect() []*node {
	net := e.setup.Net
	w := wiring{e, make([]*node, len(net.Queues)), make([]*input, len(net.Hops)), make([]*repeat, len(net.Flows)), map[stop]*route{}}
	for _, r := range planRepeats(e.setup, repeatable(e.setup), e.step, e.blockSteps) {
		w.repeats[r.flow], e.needs.repeatedSteps = &r, r.first+r.size()
	}
	if slices.ContainsFunc(net.Hops, func(hop *model.Hop) bool { return hop.Parent != nil && sendsParcels(e.setup, hop.Queue) }) {
		e.rounding = parcelRounding
	}
	for _, q := range net.Queues {
		w.addNode(q)
		for _, hop := range q.Hops {
			w.addInput(hop)
		}
		w.addMeters(q)
	}
	for _, path := range net.Paths {
		w.follow(path)
	}
	return slices.DeleteFunc(w.nodes, func(n *node) bool { return len(n.inputs) == 0 })
}

func (w wiring) addNode(q *model.Queue) {
	n := &node{
		index: q.Index, unit: q.Capacity * w.step, form: &w.setup.Form.Queues[q.Index], inputs: make([]input, len(q.Hops)),
		yields: q.Rank > 0, precedes: q != q.Lowest(),
	}
	n.limit, n.perJump = float32(q.Limit()/n.unit), float32(q.Capacity/w.largestJump(q))
	switch {
	case n.yields:
		n.peers, n.parcels = w.nodes[q.Peers[0].Index].peers, new(parcels)
	case n.precedes:
		n.peers = newPeers(w.blockSteps, &w.setup.Form.Queues[q.Lowest().Index])
	}
	for h, hop := range q.Hops {
		w.inputs[hop.Index] = &n.inputs[h]
	}
	w.nodes[q.Index] = n
}

// largestJump is the most by which one event can raise the rate into a queue.
func (w wiring) largestJump(q *model.Queue) float64 {
	jump := float64(min(q.Rank, 1)) * q.Capacity
	for _, hop := range q.Hops {
		switch p := w.setup.Profiles[hop.Flow.Index]; {
		case hop.Parent != nil:
			jump = max(jump, hop.Parent.Queue.Capacity)
		case p.Fixed: // may coincide with any other
			return math.Inf(1)
		default:
			jump = max(jump, p.Peak)
		}
	}
	return jump
}

func (w wiring) addInput(hop *model.Hop) {
	in, parent := w.inputs[hop.Index], hop.Parent
	if in.hop = hop.Index; parent == nil {
		source := newSource(w.bank, hop.Flow.Index)
		in.feed, in.repeat, in.quantum = source, w.repeats[hop.Flow.Index], float32(source.quantum/hop.Queue.Capacity)
		return
	}
	from, scale := w.inputs[parent.Index], parent.Queue.Capacity/hop.Queue.Capacity
	if sendsParcels(w.setup, parent.Queue) {
		in.line = &line[kernel.Step]{lag: w.lag(parent)}
		from.exits = append(from.exits, exit{in.line, float32(scale)})
		w.nodes[parent.Queue.Index].parcels = new(parcels)
		return
	}
	link := &link{transit: w.setup.Transit(parent.Queue) / w.step, end: w.lastStep()}
	in.feed, in.quantum, from.links = link, float32(scale/fullRate), append(from.links, link)
}

// lastStep is where the run ends, if that is known: a lower priority may need it to run on.
func (w wiring) lastStep() float64 {
	if w.setup.Net.HasPriorities() {
		return math.Inf(1)
	}
	return float64(w.measuredSteps)
}

// lag is the whole steps from a hop to the next. Their sum along a path stays within half a step of the truth.
func (w wiring) lag(hop *model.Hop) int {
	before := 0.0
	for earlier := hop.Parent; earlier != nil; earlier = earlier.Parent {
		before += w.setup.Transit(earlier.Queue) / w.step
	}
	steps := math.Round(before+w.setup.Transit(hop.Queue)/w.step) - math.Round(before)
	return int(min(steps, mostRows)) // Run refuses more
}

func (w wiring) addMeters(q *model.Queue) {
	n, lowest := w.nodes[q.Index], q.Lowest().Index
	n.sharesLevels = n.peers == nil && !n.form.Wait.NeedsMax && !slices.ContainsFunc(q.Hops, func(hop *model.Hop) bool {
		gauge := &w.setup.Form.Hops[hop.Index].Wait
		return gauge.NeedsMax || !slices.Equal(gauge.Levels, n.form.Wait.Levels)
	})
	if n.sharesLevels {
		return
	}
	n.wait = w.newMeter(func(s *probe.Sample) *probe.Gauge { return &s.Queues[lowest].Wait })
	for _, hop := range q.Hops {
		w.inputs[hop.Index].wait = w.newMeter(func(s *probe.Sample) *probe.Gauge { return &s.Hops[hop.Index].Wait })
	}
	n.metered = n.wait != nil || slices.ContainsFunc(n.inputs, func(in input) bool { return in.wait != nil })
}

// follow has ages carried along a path, if its whole wait is measured.
func (w wiring) follow(path *model.Path) {
	whole := w.newMeter(func(s *probe.Sample) *probe.Gauge { return &s.Paths[path.Index].Wait })
	if whole == nil {
		return
	}
	var before *route
	for i, hop := range path.Hops {
		n, at, last := w.nodes[hop.Queue.Index], stop{before, hop.Queue.Index}, i == len(path.Hops)-1
		r := w.routes[at]
		if r == nil {
			if r = new(route); before != nil {
				r.in = before.out
			}
			w.routes[at], n.routes = r, append(n.routes, r)
		}
		if r.out == nil && (!last || n.yields) {
			r.out, n.parcels = &line[kernel.Row]{lag: w.lag(hop) + 1}, new(parcels)
		}
		if in := w.inputs[hop.Index]; last {
			in.whole, in.path, in.route, n.metered = whole, path.Index, r, true
		}
		before = r
	}
}
