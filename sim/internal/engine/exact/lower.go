package exact

import (
	"math"

	"github.com/fluidsim/fluidsim/sim/internal/engine"
	"github.com/fluidsim/fluidsim/sim/internal/traffic"
)

func (q *lowerQueue) reset(start float64) {
	q.node.reset(start)
	q.higher, q.growing, q.unserved, q.sending = higher{time: start, spare: q.capacity}, 0, 0, q.sending[:0]
	q.layers.Clear()
	q.shares.Clear()
}

// run serves the queue up to the time until, which the higher queues have reached.
func (q *lowerQueue) run(until float64, measured bool) {
	q.measured, q.growing = measured, 0
	q.sumInflow()
	for {
		own, above := q.agenda.time(), q.above.nextTime()
		if min(own, above) >= until {
			break
		}
		if q.advance(min(own, above)); above <= own {
			q.takeHigher()
		} else {
			q.takeEvents()
		}
	}
	q.advance(until)
}

func (q *lowerQueue) takeHigher() {
	h := q.above.changes.Items()[0]
	q.above.changes.Drop(1)
	q.work[engine.Event]++
	if h.batch {
		q.reportBatch(h.backlog+q.backlog, h.offered, h.admitted)
		h = higher{time: h.time, backlog: h.backlog + h.admitted}
	}
	q.higher = h
}

// takeEvents applies the next event, and all that are simultaneous with a batch.
func (q *lowerQueue) takeEvents() {
	q.growing = 0
	for {
		in := q.nextInput()
		q.takeEvent(in)
		if in.followed {
			if in.mark&traffic.FirstBit != 0 {
				q.pushMark(in, traffic.FirstBit)
			}
			if last := in.mark&traffic.LastBit != 0; last && in.batch > 0 {
				in.burst.endsAfterBatch = true
			} else if last {
				q.pushMark(in, traffic.LastBit)
			}
		}
		if len(q.batching) == 0 {
			return
		}
		if q.agenda.time() > q.now+q.instant {
			q.admitBatches()
			return
		}
	}
}

// admitBatches lets in the batches of this instant, mixed in proportion.
func (q *lowerQueue) admitBatches() {
	offered := 0.0
	for _, in := range q.batching {
		offered += in.batch
	}
	admitted := min(offered, q.limit-q.backlog)
	q.reportBatch(q.higher.backlogAt(q.now)+q.backlog, offered, admitted)
	q.backlog = min(q.backlog+offered, q.limit)
	if admitted > 0 {
		q.push(layer{arrives: q.now, volume: admitted, shares: len(q.batching)})
	}
	for _, in := range q.batching {
		if admitted > 0 {
			q.shares.Push(share{in: in, part: in.batch / offered})
		}
		q.offer(in, in.batch, admitted/offered)
	}
	for _, in := range q.batching {
		if in.batch = 0; in.burst.endsAfterBatch {
			in.burst.endsAfterBatch = false
			q.pushMark(in, traffic.LastBit)
		}
	}
	q.batching = q.batching[:0]
}

func (q *lowerQueue) offer(in *input, volume, admitted float64) {
	if q.measured {
		in.offered += volume
		in.lost += volume * (1 - admitted)
	}
}

// reportBatch accounts for a batch, of this queue or a higher one, that finds a joint backlog.
func (q *lowerQueue) reportBatch(found, offered, admitted float64) {
	switch {
	case q.below != nil:
		q.below.tell(higher{time: q.now, backlog: found, offered: offered, admitted: admitted, batch: true}, q.measured)
	case q.measured && q.gauged:
		q.gauge(found, found+admitted, 0, offered, admitted)
	}
}

// advance moves to the time t, in two stretches if the queue empties or fills on the way.
func (q *lowerQueue) advance(t float64) {
	if t <= q.now {
		return
	}
	slope := q.inflow - q.higher.spare
	if math.Abs(slope) <= engine.SameRate*q.capacity {
		slope = 0
		q.dropCrumb()
	}
	end, admitted := q.backlog+slope*(t-q.now), 1.0
	if end < 0 || end > q.limit {
		if end = max(0, min(end, q.limit)); end != q.backlog {
			q.flow(min(t, q.now+(end-q.backlog)/slope), end, 1)
		}
		if slope > 0 {
			admitted = q.higher.spare / q.inflow
		}
	}
	q.flow(t, end, admitted)
}

// flow runs one stretch, in which the backlog goes straight to end and a constant
// share of the arrivals is admitted.
func (q *lowerQueue) flow(until, end, admitted float64) {
	length, queued := until-q.now, q.backlog > 0 || end > 0
	if length > 0 {
		q.report(length, end, admitted)
		for _, in := range q.active {
			q.offer(in, in.current.rate*length, admitted)
		}
		q.pushFluid(length, q.inflow*admitted)
	}
	rate := q.higher.spare
	if !queued {
		rate = q.inflow * admitted
	}
	q.serve(until, rate, queued, end == 0)
	if q.now, q.backlog = until, end; len(q.layers.Items()) == 0 {
		q.backlog = 0
	}
}

// report accounts for a stretch of this queue and the higher ones together.
func (q *lowerQueue) report(length, end, admitted float64) {
	h := &q.higher
	if q.measured {
		q.sample.Area += (q.backlog + end) / 2 * length
	}
	start, offered, taken := h.backlogAt(q.now)+q.backlog, h.offered+q.inflow, h.admitted+q.inflow*admitted
	switch {
	case q.below != nil:
		q.below.tell(higher{
			time: q.now, spare: q.spareOf(h.spare, end), backlog: start, slope: h.slope + (end-q.backlog)/length, offered: offered, admitted: taken,
		}, q.measured)
	case q.measured && q.gauged:
		q.gauge(start, h.backlogAt(q.now+length)+end, length, offered*length, taken*length)
	}
}
