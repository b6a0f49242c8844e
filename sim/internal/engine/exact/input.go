package exact

import (
	"github.com/fluidsim/fluidsim/sim/internal/engine"
	"github.com/fluidsim/fluidsim/sim/internal/traffic"
)

// input is one flow at one node.
type input struct {
	current  piece
	batch    float64      // waiting to be admitted at this instant
	settled  integrals    // the node's, when this input was last brought up to date
	position int32        // in node.active, while the rate is positive
	mark     traffic.Mark // of the last event
	departs  bool         // in a lower queue: it has a share in the layer that begins to leave
	// These repeat what the sample asks for, which would cost a look at memory that is seldom cached.
	gauged, followed bool
	// These go to the sample when a turn ends.
	offered, lost, waited float64

	outlets []outlet
	sent    piece // the last piece passed on
	burst   burst
	engine.Port[input]
}

// burst follows the burst that is passing the node.
type burst struct {
	open, endsAfterBatch bool
	begins               bool // in a lower queue: its first bit is the next of the flow to leave
	firstLeaves, volume  float64
}

func (in *input) reset(start float64) {
	in.current, in.sent, in.batch, in.burst = piece{}, piece{time: start}, 0, burst{}
	in.offered, in.lost, in.waited = 0, 0, 0
}

func (in *input) ageAt(t float64) float64 {
	return max(0, in.current.age+in.current.ageing*(t-in.current.time))
}

// integrals run over the present turn. An input multiplies their growth by its
// rate only when that changes, so an event costs the same for any number of flows.
type integrals struct {
	time    float64
	found   float64 // the backlog × the share of arrivals admitted
	dropped float64 // the share dropped
}
