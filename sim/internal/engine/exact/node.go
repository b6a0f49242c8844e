package exact

import (
	"github.com/fluidsim/fluidsim/sim/internal/engine"
	"github.com/fluidsim/fluidsim/sim/internal/probe"
)

// node is the FIFO fluid queue of a node's highest priority, which has all of the capacity.
type node struct {
	capacity, limit float64
	transit         float64 // from the end of the queue to the next node
	instant, sliver float64

	inputs   []input
	feeds    []feed
	sendsTo  []*feed  // those of later queues
	agenda   agenda   // of the feeds
	active   []*input // those with a positive rate
	batching []*input // those with a batch at this instant

	now, backlog, inflow float64
	sums                 integrals

	sample       *probe.Queue
	waits        *probe.Gauge // the node's, if it is on
	below        *leftover    // set if there is a lower queue
	measured     bool
	gauged       bool // the node has a gauge or a corner to feed
	visitsInputs bool // each stretch must be shown to every active input
	corner       func(time, backlog float64)
	work         *engine.Work
}
