package exact

import (
	"math"

	"github.com/fluidsim/fluidsim/sim/internal/engine"
	"github.com/fluidsim/fluidsim/sim/internal/engine/fifo"
	"github.com/fluidsim/fluidsim/sim/internal/traffic"
)

// piece is a stretch of a flow between two nodes, from time until the next piece.
// The fluid that arrives at t has waited age + ageing·(t − time) in earlier queues.
type piece struct {
	time, rate  float64
	age, ageing float64
	mark        traffic.Mark
}

// input is one flow at one node.
type input struct {
	engine.Port[input]
	// A flow comes from its source, with the next event in head, or in pieces.
	head   traffic.Event
	pieces fifo.Queue[piece]
	taken  int // pieces read in this turn

	current  piece
	batch    float64 // waiting to be admitted at this instant
	position int     // in node.active, while the rate is positive
	sent     piece   // the last piece passed on
	departs  bool    // in a lower queue: it has a share in the layer that begins to leave

	settled integrals // the node's, when this input was last brought up to date
	burst   burst
}

// burst follows the burst that is passing the node.
type burst struct {
	open, endsAfterBatch bool
	begins               bool // in a lower queue: its first bit is the next of the flow to leave
	firstLeaves, volume  float64
}

func (in *input) reset(start float64) {
	in.current, in.sent, in.batch, in.burst = piece{}, piece{time: start}, 0, burst{}
	in.pieces.Clear()
	if in.Source != nil {
		in.head = in.Source.Next()
	}
}

// nextTime is when the input next changes, as far as is known.
func (in *input) nextTime() float64 {
	if in.Source != nil {
		return in.head.Time
	}
	if pieces := in.pieces.Items(); in.taken < len(pieces) {
		return pieces[in.taken].time
	}
	return math.Inf(1)
}

// take moves on to the next change.
func (in *input) take() {
	if in.Source == nil {
		in.current = in.pieces.Items()[in.taken]
		in.taken++
		return
	}
	in.current.rate, in.current.mark = in.head.Rate, in.head.Mark
	in.batch += in.head.Batch
	in.head = in.Source.Next()
}

func (in *input) ageAt(t float64) float64 {
	return max(0, in.current.age+in.current.ageing*(t-in.current.time))
}

// send passes a piece on to the next nodes.
func (in *input) send(p piece) {
	p.time = max(p.time, in.sent.time) // rounding must not reorder the fluid
	in.sent = p
	for _, next := range in.Onward {
		next.receive(p)
	}
}

func (in *input) receive(p piece) {
	queue := &in.pieces
	if waiting := queue.Items(); len(waiting) > 0 {
		if last := &waiting[len(waiting)-1]; last.time == p.time && (last.mark == 0 || p.mark == 0) {
			p.mark |= last.mark
			*last = p
			return
		}
	}
	queue.Push(p)
}

// integrals run over the present turn. An input multiplies their growth by its
// rate only when that changes, so an event costs the same for any number of flows.
type integrals struct {
	time    float64
	found   float64 // the backlog × the share of arrivals admitted
	dropped float64 // the share dropped
}
