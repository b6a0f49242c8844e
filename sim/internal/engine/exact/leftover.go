package exact

import (
	"math"

	"github.com/fluidsim/fluidsim/sim/internal/engine/fifo"
)

// higher is what all queues above one are doing, from time until the next change.
type higher struct {
	// spare is the capacity that they leave.
	time, spare float64
	// Their joint backlog grows at slope. offered and admitted are rates, or for a
	// batch volumes, and backlog is then what the batch finds.
	backlog, slope    float64
	offered, admitted float64
	batch             bool
}

func (h *higher) backlogAt(t float64) float64 { return max(0, h.backlog+h.slope*(t-h.time)) }

// leftover carries the changes of one turn from a queue to the next lower one.
type leftover struct {
	changes fifo.Queue[higher]
	spare   float64 // of the last change
	// joint is set if the node's backlog is gauged. Otherwise only spare matters.
	joint bool
}

func (l *leftover) reset(capacity float64) {
	l.changes.Clear()
	l.spare = capacity
}

func (l *leftover) tell(h higher, measured bool) {
	if h.spare != l.spare || l.joint && measured {
		l.changes.Push(h)
		l.spare = h.spare
	}
}

func (l *leftover) nextTime() float64 {
	if changes := l.changes.Items(); len(changes) > 0 {
		return changes[0].time
	}
	return math.Inf(1)
}
