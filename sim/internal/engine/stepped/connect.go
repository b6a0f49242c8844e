package stepped

import (
	"cmp"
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
	bundles bundles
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
func (e *bank) connect(bundles bundles) []*node {
	net := e.setup.Net
	w := wiring{e, bundles, make([]*node, len(net.Queues)), make([]*input, len(net.Hops)), make([]*repeat, len(net.Flows)), map[stop]*route{}}
	alone := slices.DeleteFunc(repeatable(e.setup), func(flow int) bool { return bundles[flow] != nil })
	for _, r := range planRepeats(e.setup, alone, e.step, e.blockSteps) {
		w.repeats[r.flow], e.needs.repeatedSteps = &r, r.first+r.size()
	}
	if slices.ContainsFunc(net.Hops, func(hop *model.Hop) bool { return hop.Parent != nil && sendsParcels(e.setup, hop.Queue) }) {
		e.rounding = parcelRounding
	}
	for _, q := range net.Queues {
		hops := bundles.inputs(q)
		w.addNode(q, hops)
		for _, hop := range hops {
			if w.addInput(hop); bundles[hop.Flow.Index] != nil {
				w.addTracer(hop)
			}
		}
		w.addMeters(q, hops)
	}
	for _, path := range net.Paths {
		if bundles.streams(path.Flow) > 0 {
			w.follow(path)
		}
	}
	return slices.DeleteFunc(w.nodes, func(n *node) bool { return len(n.inputs) == 0 })
}

func (w wiring) addNode(q *model.Queue, hops []*model.Hop) {
	n := &node{
		index: q.Index, unit: q.Capacity * w.step, form: &w.setup.Form.Queues[q.Index], inputs: make([]input, len(hops)),
		yields: q.Rank > 0, precedes: q != q.Lowest(),
	}
	n.limit, n.perJump = float32(q.Limit()/n.unit), float32(q.Capacity/w.largestJump(q))
	switch {
	case n.yields:
		n.peers, n.parcels = w.nodes[q.Peers[0].Index].peers, new(parcels)
	case n.precedes:
		n.peers = newPeers(w.blockSteps, &w.setup.Form.Queues[q.Lowest().Index])
	}
	for h, hop := range hops {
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
		if w.bundles[hop.Flow.Index] != nil {
			return // addTracer gives it a boarding
		}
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
	link := &link{kernels: w.kernels, transit: w.setup.Transit(parent.Queue) / w.step, end: w.lastStep()}
	in.feed, in.quantum, from.links = link, float32(scale/kernel.FullRate), append(from.links, link)
}

// addTracer completes the input of a bundle.
func (w wiring) addTracer(hop *model.Hop) {
	in, b := w.inputs[hop.Index], w.bundles[hop.Flow.Index]
	t := newTracer(b.hopsAt(hop))
	if in.tracer, w.tracers = t, append(w.tracers, t); hop.Queue.Rank > 0 {
		t.leaving = newTrail(len(b.hops))
	}
	if hop.Parent == nil {
		in.boarding = &boarding{riders: make([]rider, len(b.hops)), trail: &t.arriving, unit: w.nodes[hop.Queue.Index].unit}
		slowest := slices.MinFunc(b.hops[0], func(x, y *model.Hop) int { return cmp.Compare(x.Queue.Capacity, y.Queue.Capacity) })
		in.boarding.narrowest = slowest.Queue.Capacity * w.step
		for i, hops := range b.hops {
			in.boarding.riders[i].flow = hops[0].Flow.Index
		}
		return
	}
	from := w.inputs[hop.Parent.Index].tracer
	t.line, t.losesOnTheWay = &line[kernel.Step]{lag: in.line.lag}, from.losesOnTheWay || w.nodes[hop.Queue.Index].buffered()
	from.exits, from.onward = append(from.exits, exit{t.line, 1}), append(from.onward, &t.arriving)
	if t.line.lag > w.blockSteps {
		t.arriving.lag = t.line.lag
	}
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

func (w wiring) addMeters(q *model.Queue, hops []*model.Hop) {
	n, lowest := w.nodes[q.Index], q.Lowest().Index
	n.sharesLevels = n.peers == nil && !n.form.Wait.NeedsMax && !slices.ContainsFunc(hops, func(hop *model.Hop) bool {
		gauge := &w.setup.Form.Hops[hop.Index].Wait
		return gauge.NeedsMax || !slices.Equal(gauge.Levels, n.form.Wait.Levels) || w.bundles[hop.Flow.Index] != nil
	})
	if n.sharesLevels {
		return
	}
	n.wait = w.newMeter(func(s *probe.Sample) *probe.Gauge { return &s.Queues[lowest].Wait })
	n.metered = n.wait != nil
	for _, hop := range hops {
		in := w.inputs[hop.Index]
		if t := in.tracer; t != nil {
			t.wait = w.newLadder(len(t.hops), func(s *probe.Sample, rider int) *probe.Gauge { return &s.Hops[t.hops[rider]].Wait })
			n.metered = n.metered || t.wait != nil
		} else {
			in.wait = w.newMeter(func(s *probe.Sample) *probe.Gauge { return &s.Hops[hop.Index].Wait })
			n.metered = n.metered || in.wait != nil
		}
	}
}

// addWhole gives the input at the end of a path a meter for its whole wait. It reports whether that is measured.
func (w wiring) addWhole(in *input, path *model.Path) bool {
	if path.Hops[len(path.Hops)-1].Ends != path { // an earlier path ends there too, and stands for both
		return false
	}
	if t := in.tracer; t != nil {
		t.paths = w.bundles[path.Flow.Index].pathsLike(path)
		t.whole = w.newLadder(len(t.paths), func(s *probe.Sample, rider int) *probe.Gauge { return &s.Paths[t.paths[rider]].Wait })
		return t.whole != nil
	}
	in.path, in.whole = path.Index, w.newMeter(func(s *probe.Sample) *probe.Gauge { return &s.Paths[path.Index].Wait })
	return in.whole != nil
}

// follow has ages carried along a path, if its whole wait is measured.
func (w wiring) follow(path *model.Path) {
	end := w.inputs[path.Hops[len(path.Hops)-1].Index]
	if !w.addWhole(end, path) {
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
		if last {
			end.route, n.metered = r, true
		}
		before = r
	}
}
