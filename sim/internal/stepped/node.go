package stepped

import (
	"math"

	"github.com/fluidsim/fluidsim/sim/internal/kernel"
	"github.com/fluidsim/fluidsim/sim/internal/measure"
)

// node is one queue in all lanes.
type node struct {
	index int
	// unit is the volume served in a step, in which the kernels count.
	unit           float64
	limit, perJump float32
	form           *measure.Node
	inputs         []input

	backlog, rate kernel.Row
}

// input is one flow at one node.
type input struct {
	feed    feed
	repeat  *repeat
	quantum float32 // the share of the node's capacity in which the feed counts rates
	rate    kernel.Quanta
	steps   []kernel.Step // of the present block
	onward  *link
}

// feed supplies a flow's changes of rate.
type feed interface {
	reset()
	// fill enters the changes of the steps from at on, and returns the cost of that.
	fill(changes []kernel.Change, at int) float64
}

func (n *node) reset() {
	n.backlog, n.rate = kernel.Row{}, kernel.Row{}
	for i := range n.inputs {
		n.inputs[i].rate = kernel.Quanta{}
		n.inputs[i].feed.reset()
	}
}

func (n *node) buffered() bool { return !math.IsInf(float64(n.limit), 1) }

// runNode takes a node through the block of steps that begins with step at.
func (e *Engine) runNode(n *node, at, steps int) {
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
		e.cost += queueCost * float64(steps)
	} else {
		b.Dropped = s.noDrops
		e.kernels.Queue(b)
	}
	n.backlog = b.Backlog[steps]
	for lane := range n.rate {
		n.rate[lane] = b.Arrivals[steps-1].Rate[lane] + b.Others[steps-1].Rate[lane]
	}
	e.cost += float64(steps) * (queueCost + inputCost*float64(len(n.inputs)))
	if at >= 0 {
		e.measureMeans(n)
		e.measureLevels(n)
	}
	for i := range n.inputs {
		if in := &n.inputs[i]; in.onward != nil {
			e.cost += in.onward.carry(e, in.steps, at)
		}
	}
}

// arrive sets the input's steps for a block, in room unless the flow repeats.
func (e *Engine) arrive(in *input, room []kernel.Step, at int) {
	known := false
	if in.steps = room; in.repeat != nil {
		in.steps, known = in.repeat.view(at+e.warmupSteps, len(room))
	}
	if !known {
		changes := e.scratch.changes[:len(room)]
		e.cost += in.feed.fill(changes, at)
		e.kernels.Integrate(changes, in.steps, &in.rate, in.quantum)
	}
}
