package exact

import (
	"slices"

	"github.com/fluidsim/fluidsim/sim/internal/traffic"
)

// piece is a stretch of a flow between two nodes, from time until the next piece.
// The fluid that arrives at t has waited age + ageing·(t − time) in earlier queues.
type piece struct {
	time, rate  float64
	age, ageing float64
}

// message is a piece on its way to an input of the next node. The compiler keeps a struct
// of up to four words in registers, so a message is only ever read and written in parts.
type message struct {
	piece
	input int32
	mark  traffic.Mark
}

// feed brings a node the events of one source, or the pieces of all flows from one
// earlier queue. Those leave that queue in order, so they need no sorting among themselves.
type feed struct {
	// A source has its next two events in head and next, and serves one input.
	// Without a source, head never comes.
	source     *traffic.Flow
	head, next traffic.Event
	input      int32

	pieces []message
	// taken counts the pieces that have been read, and gone those that are no longer in the list.
	taken, gone int
}

func (f *feed) openSource() {
	if f.source != nil {
		f.head = f.source.Next()
		if f.next = f.source.Next(); f.head == (traffic.Event{Time: f.head.Time}) && f.head.Time < f.next.Time {
			f.take() // the flow opens in silence
		}
	}
}

func (f *feed) clear() { f.pieces, f.taken, f.gone = f.pieces[:0], 0, f.gone+len(f.pieces) }

// take moves a source on to its next event.
func (f *feed) take() { f.head, f.next = f.next, f.source.Next() }

// nextTime is when the feed next changes an input, as far as is known.
func (f *feed) nextTime() float64 {
	if f.taken < len(f.pieces) {
		return f.pieces[f.taken].time
	}
	return f.head.Time
}

// nextInput is the one that changes then.
func (f *feed) nextInput() int32 {
	if f.source != nil {
		return f.input
	}
	return f.pieces[f.taken].input
}

// endTurn forgets the pieces that have been read, once that pays for moving the others.
func (f *feed) endTurn() {
	if f.taken > 0 && 2*f.taken >= len(f.pieces) {
		f.pieces = f.pieces[:copy(f.pieces, f.pieces[f.taken:])]
		f.taken, f.gone = 0, f.gone+f.taken
	}
}

// outlet leads from an input to one of the next.
type outlet struct {
	feed  *feed
	input int32
	// sent is the number of pieces that the feed had ever had, after the last from here.
	sent int
}

// send queues a piece, in place of the flow's last if that has the same time.
func (o *outlet) send(p piece, mark traffic.Mark) {
	f := o.feed
	n := len(f.pieces)
	if n > f.taken && p.time <= f.pieces[n-1].time {
		p.time = f.pieces[n-1].time // rounding must not reorder the fluid
		if at := o.sent - f.gone - 1; at >= f.taken {
			if last := &f.pieces[at]; last.time == p.time && (last.mark == 0 || mark == 0) {
				last.piece, last.mark = p, last.mark|mark
				return
			}
		}
	}
	if n == cap(f.pieces) {
		f.pieces = slices.Grow(f.pieces, 1)
	}
	f.pieces = f.pieces[:n+1]
	m := &f.pieces[n]
	m.piece, m.input, m.mark, o.sent = p, o.input, mark, f.gone+n+1
}
