package stepped

import (
	"math"

	"github.com/fluidsim/fluidsim/sim/internal/kernel"
	"github.com/fluidsim/fluidsim/sim/internal/probe"
)

// node is one queue in all lanes.
type node struct {
	index int
	// unit is the volume served in a step, in which the kernels count.
	unit           float64
	limit, perJump float32
	form           *probe.Queue
	inputs         []input

	backlog, rate kernel.Row
}

// input is one flow at one node.
type input struct {
	hop     int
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
	// fill enters the changes of the steps from at on.
	fill(changes []kernel.Change, at int)
}

func (n *node) reset() {
	n.backlog, n.rate = kernel.Row{}, kernel.Row{}
	for i := range n.inputs {
		n.inputs[i].rate = kernel.Quanta{}
		n.inputs[i].feed.reset()
	}
}

func (n *node) buffered() bool { return !math.IsInf(float64(n.limit), 1) }
