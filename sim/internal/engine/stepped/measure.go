package stepped

import (
	"github.com/fluidsim/fluidsim/sim/internal/engine"
	"github.com/fluidsim/fluidsim/sim/internal/kernel"
)

// The kernels sum one block in float32, and the samples take it from there in float64.

// measures reports whether the block that begins with a step lies in the measured time.
func (e *bank) measures(at int) bool { return at >= 0 && at < e.measuredSteps }

// stepTime is the measured time that one step stands for. It differs from the step
// where that does not divide the horizon.
func (e *bank) stepTime() float64 { return e.setup.Horizon / float64(e.measuredSteps) }

// weigh sums steps with and without weights. The results last until the next sum.
func (e *bank) weigh(steps []kernel.Step, weights []kernel.Row) (weighed, volume *kernel.Row) {
	weighed, volume = &e.scratch.sums[0], &e.scratch.sums[1]
	e.kernels.Weigh(steps, weights, weighed, volume)
	e.work[engine.WeighStep] += float64(len(steps))
	return weighed, volume
}

// above sums the fluid offered above a backlog, and leaves the share of each step
// that is admitted there in scratch.rows.
func (e *bank) above(n *node, b *kernel.Block, backlog float64) (offered *kernel.Row) {
	offered = &e.scratch.sums[0]
	e.kernels.Above(b, e.level(backlog/n.unit), e.scratch.rows, offered)
	e.work[engine.LevelStep] += float64(len(b.Arrivals))
	return offered
}

// measure adds the block that a node has just served to the samples.
func (e *bank) measure(n *node) {
	b := &e.scratch.block
	e.measureMeans(n)
	if p := n.peers; p != nil && p.joint != nil {
		p.join(b, !n.yields)
		e.work[engine.JoinStep] += float64(len(b.Arrivals))
		b = p.joint
	}
	e.measureBacklog(n, b)
	if n.sharesLevels {
		e.measureSharedLevels(n)
	}
	if n.metered && !n.yields {
		e.measureArriving(n)
	}
}

func (e *bank) measureMeans(n *node) {
	b, samples := &e.scratch.block, e.samples[:e.lanes]
	areaUnit, waitUnit := n.unit*e.stepTime()/2, n.unit*e.step/2
	if n.yields { // measureLeaving has the waits
		waitUnit = 0
	}
	for lane, sample := range samples {
		sample.Queues[n.index].Area += float64(b.Area[lane]) * areaUnit
	}
	for h := range n.inputs {
		if n.inputs[h].tracer != nil {
			continue
		}
		found, offered := e.weigh(n.inputs[h].steps, b.Found)
		for lane, sample := range samples {
			hop := &sample.Hops[n.inputs[h].hop]
			hop.Waited += float64(found[lane]) * waitUnit
			hop.Offered += float64(offered[lane]) * n.unit
		}
		if !n.buffered() {
			continue
		}
		lost, _ := e.weigh(n.inputs[h].steps, b.Dropped)
		for lane, sample := range samples {
			sample.Hops[n.inputs[h].hop].Lost += float64(lost[lane]) * n.unit
		}
	}
}

func (e *bank) measureBacklog(n *node, b *kernel.Block) {
	samples := e.samples[:e.lanes]
	for i, level := range n.form.Backlog.Levels {
		steps := &e.scratch.sums[0]
		e.kernels.Overflow(b.Backlog[1:len(b.Arrivals)+1], e.level(level/n.unit), steps)
		e.work[engine.WeighStep] += float64(len(b.Arrivals))
		for lane, sample := range samples {
			sample.Queues[n.index].Backlog.Above[i] += float64(steps[lane]) * e.stepTime()
		}
	}
	for i, level := range n.form.Found.Levels {
		if n.peers == nil && float32(level/n.unit) >= n.limit {
			break // the kernel would take what is lost for a backlog beyond the buffer
		}
		offered := e.above(n, b, level)
		if n.peers != nil && n.buffered() {
			n.peers.addLostAbove(e.level(level/n.unit), offered)
			e.work[engine.JoinStep] += float64(len(b.Arrivals))
		}
		for lane, sample := range samples {
			sample.Queues[n.index].Found.Above[i] += float64(offered[lane]) * n.unit
		}
	}
}

// measureSharedLevels serves a node that watches the same waits as each of its flows.
func (e *bank) measureSharedLevels(n *node) {
	samples := e.samples[:e.lanes]
	for i, wait := range n.form.Wait.Levels {
		e.above(n, &e.scratch.block, wait/e.step*n.unit)
		for h := range n.inputs {
			late, _ := e.weigh(n.inputs[h].steps, e.scratch.rows)
			for lane, sample := range samples {
				volume := float64(late[lane]) * n.unit
				sample.Queues[n.index].Wait.Above[i] += volume
				sample.Hops[n.inputs[h].hop].Wait.Above[i] += volume
			}
		}
	}
}

// measureArriving reads the meters of a queue whose arrivals wait just for the backlog that they find.
func (e *bank) measureArriving(n *node) {
	s := e.scratch
	b := &s.block
	e.kernels.Find(b, s.spans, n.limit)
	e.work[engine.SpreadStep] += float64(len(b.Arrivals))
	e.read(n.wait, fluid{b.Arrivals, b.Dropped, s.spans, s.noAges}, n.unit)
	for i := range n.inputs {
		in := &n.inputs[i]
		e.read(in.wait, fluid{in.steps, b.Dropped, s.spans, s.noAges}, n.unit)
		if in.whole != nil {
			e.deliver(n, in, fluid{in.steps, b.Dropped, s.spans, in.route.in.oldest(len(in.steps) + 1)})
		}
	}
}

// measureLeaving measures the waits of a lower priority, which depend on what comes later, as its fluid leaves.
func (e *bank) measureLeaving(n *node, at int) {
	s := e.scratch
	leaving := fluid{s.leaving[:len(s.block.Arrivals)], s.noDrops, s.noSpans, s.waits}
	if n.wait != nil && e.countOut(n, &n.parcels.counted, s.block.Arrivals, at) {
		e.read(n.wait, leaving, n.unit)
	}
	for i := range n.inputs {
		in := &n.inputs[i]
		if in.tracer != nil {
			e.traceLeaving(n, in, leaving, at)
			continue
		}
		if !e.countOut(n, &in.counted, in.steps, at) {
			continue
		}
		// By Little's law, the flow has waited as much as the area of its own backlog.
		for lane, sample := range e.samples[:e.lanes] {
			sample.Hops[in.hop].Waited += float64(s.passage.Area[lane]) * n.unit * e.step
		}
		if e.read(in.wait, leaving, n.unit); in.whole != nil {
			e.deliver(n, in, fluid{leaving.steps, s.noDrops, s.noSpans, in.route.out.newest(len(in.steps) + 1)})
		}
	}
}

// countOut sets scratch.leaving to the departures of the fluid that came in the measured
// time, which a track holds. It reports whether there can be any yet.
func (e *bank) countOut(n *node, t *track, steps []kernel.Step, at int) bool {
	if !e.measures(at) {
		steps = e.scratch.silence[:len(steps)]
	}
	if e.tabulate(t, steps); at >= 0 {
		e.depart(t, steps, e.scratch.leaving, 1)
	} else {
		e.scratch.passage.Left = t.left
	}
	e.keep(n, t)
	return at >= 0
}
