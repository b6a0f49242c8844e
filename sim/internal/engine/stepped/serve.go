package stepped

import (
	"github.com/fluidsim/fluidsim/sim/internal/engine"
	"github.com/fluidsim/fluidsim/sim/internal/kernel"
)

// runNode takes a node through the block of steps that begins with step at.
func (e *bank) runNode(n *node, at, steps int) {
	e.gather(n, at, steps)
	e.serve(n, at, steps)
	if e.measures(at) {
		e.measure(n)
	}
	for i := range n.inputs {
		in := &n.inputs[i]
		for _, link := range in.links {
			link.carry(e, in.steps, at)
		}
		if in.tracer != nil {
			e.trace(n, in, at)
		}
	}
	if n.parcels != nil {
		e.release(n)
	}
	if n.yields {
		e.measureLeaving(n, at)
	}
	if n.precedes {
		e.kernels.Served(&e.scratch.block, n.peers.served)
		e.work[engine.InputStep] += float64(steps)
	}
}

// gather sums a node's inputs in scratch.block. The queue's kernel can add the last one
// itself, which saves a pass where nothing else needs the sum.
func (e *bank) gather(n *node, at, steps int) {
	s := e.scratch
	b := &s.block
	b.Others = s.silence
	for i := range n.inputs {
		in := &n.inputs[i]
		e.arrive(in, s.inputs[i][:steps], at)
		switch i {
		case 0:
		case 1:
			b.Others = b.Arrivals
		default:
			e.kernels.Add(s.total[:steps], b.Others, b.Arrivals)
			b.Others = s.total
		}
		b.Arrivals = in.steps
	}
	if len(n.inputs) > 1 && (n.parcels != nil || n.peers != nil || n.metered) {
		e.kernels.Add(s.total[:steps], b.Others, b.Arrivals)
		b.Arrivals, b.Others = s.total[:steps], s.silence
	}
	e.work[engine.InputStep] += float64(steps * len(n.inputs))
}

// arrive sets the input's steps for a block, in room unless they are held elsewhere.
func (e *bank) arrive(in *input, room []kernel.Step, at int) {
	known := false
	switch in.steps = room; {
	case in.line != nil:
		in.steps, known = in.line.oldest(len(room)), true
	case in.boarding != nil:
		in.boarding.fill(e, room, at)
		known = true
	case in.repeat != nil:
		in.steps, known = in.repeat.view(e.scratch, at+e.warmupSteps, len(room))
	}
	if !known {
		changes := e.scratch.changes[:len(room)]
		in.feed.fill(changes, at)
		e.kernels.Integrate(changes, in.steps, &in.rate, in.quantum)
	}
}

// serve finds the backlogs of scratch.block.
func (e *bank) serve(n *node, at, steps int) {
	s := e.scratch
	b := &s.block
	b.Backlog[0], b.Rate, b.PerJump, b.Dropped = n.backlog, n.rate, n.perJump, s.dropped
	switch {
	case n.yields:
		b.Others = n.peers.served
		e.kernels.Residual(b, n.limit)
	case n.buffered():
		e.kernels.Buffer(b, n.limit)
		e.work[engine.QueueStep] += float64(steps)
	case at < 0:
		b.Dropped = s.noDrops
		e.kernels.Warm(b)
	default:
		b.Dropped = s.noDrops
		e.kernels.Queue(b)
	}
	n.backlog = b.Backlog[steps]
	for lane := range n.rate {
		n.rate[lane] = b.Arrivals[steps-1].Rate[lane] + b.Others[steps-1].Rate[lane]
	}
	e.work[engine.QueueStep] += float64(steps)
}

// release follows the fluid that leaves a queue.
func (e *bank) release(n *node) {
	e.findHeads(n)
	e.keep(n, &n.parcels.all)
	for _, r := range n.routes {
		if r.out != nil {
			e.age(n, r)
		}
	}
	for i := range n.inputs {
		if in := &n.inputs[i]; len(in.exits) > 0 {
			if e.handOn(n, &in.stream); in.tracer != nil {
				e.handOn(n, &in.tracer.stream)
			}
		}
	}
}

func (e *bank) handOn(n *node, s *stream) {
	e.tabulate(&s.queued, s.steps)
	for _, exit := range s.exits {
		e.depart(&s.queued, s.steps, exit.push(len(s.steps)), exit.scale)
	}
	e.keep(n, &s.queued)
}
