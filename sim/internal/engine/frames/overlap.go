package frames

import (
	"math"

	"github.com/fluidsim/fluidsim/sim/internal/engine"
)

// advance moves to the time t, or until no frame is active any more.
func (q *queue) advance(t float64) {
	for len(q.active) > 0 && q.now < t {
		end, inflow := t, 0.0
		for _, f := range q.active {
			end, inflow = min(end, f.end), inflow+f.amount
		}
		q.flow(end, inflow)
		q.work[engine.Overlap] += float64(len(q.active))
		kept := 0
		for i := range q.active {
			if f := &q.active[i]; f.end > end {
				q.active[kept] = *f
				kept++
			} else {
				q.pass(f)
			}
		}
		q.active = q.active[:kept]
	}
}

// flow moves to the time t at a steady inflow.
func (q *queue) flow(t, inflow float64) {
	length, slope := t-q.now, inflow-q.capacity
	if length <= 0 {
		return
	}
	if math.Abs(slope) <= engine.SameRate*q.capacity {
		// A backlog that only rounding has left would stay for as long as this inflow.
		if slope = 0; q.backlog <= q.instant*q.capacity {
			q.backlog = 0
		}
	}
	if slope > 0 || slope < 0 && q.backlog > 0 {
		q.bend(q.capacity / inflow)
	} else {
		q.bend(1)
	}
	end := q.backlog + slope*length
	// These are integrals of the backlog, of that times the share admitted, and of the share dropped.
	area := (q.backlog + end) / 2 * length
	found, dropped := area, 0.0
	switch {
	case end < 0:
		emptying := q.backlog / -slope
		area, end, q.leaves = q.backlog/2*emptying, 0, q.now+emptying+q.transit
		found = area
		q.bend(1)
	case end > q.limit:
		filling, admitted := min(length, (q.limit-q.backlog)/slope), q.capacity/inflow
		rising, full := (q.backlog+q.limit)/2*filling, length-filling
		area, found, dropped, end = rising+q.limit*full, rising+q.limit*full*admitted, (1-admitted)*full, q.limit
	}
	q.sample.Area += q.measured * area
	for _, f := range q.active {
		h, rate := &q.hops.sums[f.hop], q.measured*f.amount
		h.Offered, h.Lost, h.Waited = h.Offered+rate*length, h.Lost+rate*dropped, h.Waited+rate*found*q.slowness
	}
	q.now, q.backlog, q.leaves = t, end, t+end*q.slowness+q.transit
}

// bend sets the squeeze. A new one cuts the active frames in two.
func (q *queue) bend(squeeze float64) {
	if q.sends && squeeze != q.squeeze {
		q.passAll()
		q.squeeze = squeeze
	}
}

func (q *queue) passAll() {
	for i := range q.active {
		q.pass(&q.active[i])
	}
}

// pass sends on what has arrived of an active frame.
func (q *queue) pass(f *frame) {
	if q.sends && q.leaves > f.start {
		q.hops.joinOn(f.hop, f.start, q.leaves, f.amount*q.squeeze)
		f.start = q.leaves
		q.work[engine.Piece]++
	}
}
