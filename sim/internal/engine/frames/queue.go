package frames

import (
	"github.com/fluidsim/fluidsim/sim/internal/engine"
	"github.com/fluidsim/fluidsim/sim/internal/probe"
)

// queue is the FIFO fluid queue of a node.
type queue struct {
	capacity, limit float64
	slowness        float64 // the time to serve a unit
	transit         float64 // from the end of the queue to the next node
	instant         float64
	sends           bool // some flow goes on

	inbox []frame // in no order
	// active holds the frames that are arriving. Each starts when the first of its fluid that is yet to be sent on reaches the next node.
	active []frame

	now, backlog float64
	// leaves is when fluid that arrives now reaches the next node, and squeeze the factor by which the queue changes its rate.
	leaves, squeeze float64
	measured        float64 // 1, or in the warm-up 0

	hops   *hops
	sample *probe.Queue
	work   *engine.Work
}

func (q *queue) reset(start float64) {
	q.now, q.leaves, q.backlog, q.squeeze, q.inbox, q.active = start, start+q.transit, 0, 1, q.inbox[:0], q.active[:0]
}

// serve takes the queue up to a time, through frames that end with one that never comes. It gives those that start later.
func (q *queue) serve(frames []frame, until, measured float64) []frame {
	q.measured = measured
	i := 0
	for ; frames[i].start < until; i++ {
		f, next := &frames[i], frames[i+1].start
		if len(q.active) > 0 {
			q.advance(f.start)
		}
		alone := len(q.active) == 0
		if alone {
			q.drain(f.start)
		}
		switch {
		case f.isBatch() && alone && next > f.start+q.instant && q.backlog+f.amount <= q.limit: // admitBatches, at its simplest
			h, volume, start := &q.hops.sums[f.hop], measured*f.amount, q.leaves
			h.Offered, h.Waited = h.Offered+volume, h.Waited+volume*(q.backlog+f.amount/2)*q.slowness
			q.backlog, q.leaves = q.backlog+f.amount, start+f.amount*q.slowness
			q.hops.sendOn(f.hop, start, q.leaves, q.capacity)
		case f.isBatch():
			i += q.admitBatches(frames[i:]) - 1
		case alone && q.backlog == 0 && f.end <= next && f.end <= until && f.amount <= q.capacity*(1+engine.SameRate): // it meets nothing
			q.hops.sums[f.hop].Offered += measured * f.amount * (f.end - f.start)
			q.hops.sendOn(f.hop, f.start+q.transit, f.end+q.transit, f.amount)
		default:
			q.active = append(q.active, frame{q.leaves, f.end, f.amount, f.hop})
		}
	}
	if q.advance(until); len(q.active) == 0 {
		q.drain(until)
	}
	q.passAll()
	return frames[i:]
}

// drain moves to the time t while nothing arrives.
func (q *queue) drain(t float64) {
	if q.backlog == 0 {
		q.now, q.leaves = t, t+q.transit
		return
	}
	end := q.backlog - q.capacity*(t-q.now)
	if end <= 0 {
		end, q.leaves = 0, t+q.transit
	}
	q.sample.Area += q.measured * (q.backlog - end) * (q.backlog + end) / 2 * q.slowness
	q.now, q.backlog = t, end
}

// admitBatches lets in the batches of this instant, mixed in proportion. It moves them to the front of frames, and gives their number.
func (q *queue) admitBatches(frames []frame) int {
	n, offered := 1, frames[0].amount
	for i := 1; frames[i].start <= q.now+q.instant; i++ {
		if f := frames[i]; f.isBatch() {
			frames[i], frames[n] = frames[n], f
			n, offered = n+1, offered+f.amount
		}
	}
	end, admitted := q.backlog+offered, 1.0
	if end > q.limit {
		end, admitted = q.limit, (q.limit-q.backlog)/offered
	}
	q.passAll()
	wait, start := (q.backlog+end)/2*q.slowness, q.leaves
	q.backlog, q.leaves = end, start+admitted*offered*q.slowness
	for i := range q.active {
		q.active[i].start = q.leaves
	}
	for _, f := range frames[:n] {
		h, volume := &q.hops.sums[f.hop], q.measured*f.amount
		h.Offered, h.Lost, h.Waited = h.Offered+volume, h.Lost+volume*(1-admitted), h.Waited+volume*admitted*wait
		if q.leaves > start {
			q.hops.sendOn(f.hop, start, q.leaves, f.amount/offered*q.capacity)
		}
	}
	return n
}
