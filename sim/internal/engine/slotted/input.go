package slotted

import (
	"github.com/fluidsim/fluidsim/sim/internal/engine"
	"github.com/fluidsim/fluidsim/sim/internal/engine/fifo"
	"github.com/fluidsim/fluidsim/sim/internal/traffic"
)

// parcel is fluid of one flow that reaches a node in one slot, having waited
// equally long before. A parcel of no volume carries the mark of a burst.
type parcel struct {
	slot, waited int
	volume       float64
	mark         traffic.Mark
}

// input is one flow at one node.
type input struct {
	engine.Port[input]
	head      traffic.Event
	now, rate float64

	parcels fifo.Queue[parcel] // on their way to the node, oldest first

	burstOpen   bool
	burstBegins bool // in a lower queue: its first bit is the next of the flow to leave
	burstSlot   int
	burstVolume float64
}

func (in *input) reset(start float64) {
	in.parcels.Clear()
	in.burstOpen, in.burstBegins = false, false
	if in.Source != nil {
		in.head, in.now, in.rate = in.Source.Next(), start, 0
	}
}

// collect turns what the source sends up to the time until into parcels.
func (in *input) collect(slot int, until float64) {
	volume := 0.0
	flush := func() {
		if volume > 0 {
			in.parcels.Push(parcel{slot: slot, volume: volume})
		}
		volume = 0
	}
	mark := func(mark traffic.Mark) {
		if in.Sample.FollowBursts && in.head.Mark&mark != 0 {
			flush()
			in.parcels.Push(parcel{slot: slot, mark: mark})
		}
	}
	for ; in.head.Time < until; in.head = in.Source.Next() {
		volume += in.rate * (in.head.Time - in.now)
		mark(traffic.FirstBit)
		volume += in.head.Batch
		mark(traffic.LastBit)
		in.now, in.rate = in.head.Time, in.head.Rate
	}
	volume += in.rate * (until - in.now)
	in.now = until
	flush()
}

// arrivals lists the parcels that come in a slot.
func (in *input) arrivals(slot int) []parcel {
	coming := in.parcels.Items()
	n := 0
	for n < len(coming) && coming[n].slot <= slot {
		n++
	}
	return coming[:n]
}

// receive takes fluid from the node before.
func (in *input) receive(p parcel) {
	if coming := in.parcels.Items(); len(coming) > 0 && p.mark == 0 {
		if last := &coming[len(coming)-1]; last.slot == p.slot && last.waited == p.waited && last.mark == 0 {
			last.volume += p.volume
			return
		}
	}
	in.parcels.Push(p)
}
