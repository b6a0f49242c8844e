package stepped

import (
	"github.com/fluidsim/fluidsim/sim/internal/engine"
	"github.com/fluidsim/fluidsim/sim/internal/kernel"
)

// runNode takes a node through the block of steps that begins with step at.
func (e *bank) runNode(n *node, at, steps int) {
	s := &e.scratch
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
	b.Backlog[0], b.Rate, b.PerJump = n.backlog, n.rate, n.perJump
	if n.buffered() {
		b.Dropped = s.dropped
		e.kernels.Buffer(b, n.limit)
		e.work[engine.QueueStep] += float64(steps)
	} else {
		b.Dropped = s.noDrops
		e.kernels.Queue(b)
	}
	n.backlog = b.Backlog[steps]
	for lane := range n.rate {
		n.rate[lane] = b.Arrivals[steps-1].Rate[lane] + b.Others[steps-1].Rate[lane]
	}
	e.work[engine.QueueStep] += float64(steps)
	e.work[engine.InputStep] += float64(steps * len(n.inputs))
	if at >= 0 {
		e.measureMeans(n)
		e.measureLevels(n)
	}
	for i := range n.inputs {
		if in := &n.inputs[i]; in.onward != nil {
			in.onward.carry(e, in.steps, at)
		}
	}
}

// arrive sets the input's steps for a block, in room unless the flow repeats.
func (e *bank) arrive(in *input, room []kernel.Step, at int) {
	known := false
	if in.steps = room; in.repeat != nil {
		in.steps, known = in.repeat.view(at+e.warmupSteps, len(room))
	}
	if !known {
		changes := e.scratch.changes[:len(room)]
		in.feed.fill(changes, at)
		e.kernels.Integrate(changes, in.steps, &in.rate, in.quantum)
	}
}
