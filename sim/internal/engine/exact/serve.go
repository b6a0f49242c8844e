package exact

import (
	"math"

	"github.com/fluidsim/fluidsim/sim/internal/engine"
)

// fewInputs is the most rates that are summed afresh at every event.
const fewInputs = 8

func (n *node) reset(start float64) {
	n.now, n.backlog, n.inflow, n.active = start, 0, 0, n.active[:0]
	for i := range n.inputs {
		n.inputs[i].reset(start)
	}
	for i := range n.feeds {
		n.feeds[i].openSource()
	}
	for _, f := range n.sendsTo {
		f.clear()
	}
	if n.below != nil {
		n.below.reset(n.capacity)
	}
}

// run serves the queue up to the time until.
func (n *node) run(until float64, measured bool) {
	if len(n.inputs) == 0 {
		return
	}
	n.measured, n.sums = measured, integrals{}
	n.sumInflow()
	for n.agenda.time() < until {
		n.advance(n.agenda.time())
		n.takeEvents()
	}
	n.advance(until)
	for _, in := range n.active {
		n.settle(in)
		in.settled = integrals{}
	}
}

func (n *node) endTurn() {
	for i := range n.feeds {
		n.feeds[i].endTurn()
	}
	for i := range n.inputs {
		in := &n.inputs[i]
		in.Sample.Offered, in.Sample.Lost, in.Sample.Waited = in.offered, in.lost, in.waited
	}
}

func (n *node) beginTurn() { n.agenda.begin(n.feeds) }

// takeEvents applies the next event, and all that are simultaneous with a batch.
func (n *node) takeEvents() {
	for {
		in := n.nextInput()
		if in.current.rate != 0 {
			n.settle(in)
		}
		in.settled = n.sums
		if stops := n.takeEvent(in); stops {
			n.pause(in)
		}
		if in.followed && in.mark != 0 {
			n.takeMark(in)
		}
		if len(n.batching) == 0 {
			return
		}
		if n.agenda.time() > n.now+n.instant {
			n.admitBatches()
			return
		}
	}
}

func (n *node) nextInput() *input { return &n.inputs[n.feeds[n.agenda.first()].nextInput()] }

// takeEvent applies the first event on the agenda, and reports whether it stops its input.
func (n *node) takeEvent(in *input) bool {
	before, hadBatch := in.current.rate, in.batch > 0
	f := &n.feeds[n.agenda.first()]
	if f.source == nil {
		m := &f.pieces[f.taken]
		in.current, in.mark = m.piece, m.mark
		f.taken++
	} else {
		in.current.rate, in.mark = f.head.Rate, f.head.Mark
		in.batch += f.head.Batch
		f.take()
	}
	n.agenda.postpone(f.nextTime())
	n.work[engine.Event]++
	if in.batch > 0 && !hadBatch {
		n.batching = append(n.batching, in)
	}
	if in.current.rate == before {
		return false
	}
	n.changeRate(in, before)
	return in.current.rate == 0
}

func (n *node) changeRate(in *input, before float64) {
	switch {
	case before == 0:
		in.position, n.active = int32(len(n.active)), append(n.active, in)
	case in.current.rate == 0:
		last := n.active[len(n.active)-1]
		last.position, n.active[in.position] = in.position, last
		n.active = n.active[:len(n.active)-1]
	}
	if len(n.active) <= fewInputs {
		n.sumInflow()
	} else {
		n.inflow += in.current.rate - before
	}
}

func (n *node) sumInflow() {
	n.inflow = 0
	for _, in := range n.active {
		n.inflow += in.current.rate
	}
}

// settle adds to an input's sums the time since it was last settled.
func (n *node) settle(in *input) {
	rate := in.current.rate
	offered, lost := rate*(n.sums.time-in.settled.time), rate*(n.sums.dropped-in.settled.dropped)
	if in.followed {
		in.burst.volume += offered - lost
	}
	if n.measured {
		in.offered += offered
		in.lost += lost
		in.waited += rate * (n.sums.found - in.settled.found) / n.capacity
	}
}

// advance moves to the time t, in two stretches if the queue empties or fills on the way.
func (n *node) advance(t float64) {
	length := t - n.now
	if length <= 0 {
		return
	}
	slope := n.inflow - n.capacity
	if math.Abs(slope) <= engine.SameRate*n.capacity {
		slope = 0
		n.dropCrumb()
	}
	end := n.backlog + slope*length
	if end >= 0 && end <= n.limit {
		n.flow(length, end, 1)
		n.now = t
		return
	}
	wall, admitted := 0.0, 1.0
	if end > 0 {
		wall, admitted = n.limit, n.capacity/n.inflow
	}
	if reach := min(length, (wall-n.backlog)/slope); reach > 0 {
		n.flow(reach, wall, 1)
		n.now, length = n.now+reach, length-reach
	}
	if n.backlog = wall; length > 0 {
		n.flow(length, wall, admitted)
	}
	n.now = t
}

// dropCrumb clears a backlog that only rounding has left. It would otherwise stay for
// as long as the inflow equals the service, and count as a queue all that time.
func (n *node) dropCrumb() {
	if n.backlog <= n.instant*n.capacity {
		n.backlog = 0
	}
}

// flow runs one stretch, in which the backlog goes straight to end and a constant
// share of the arrivals is admitted.
func (n *node) flow(length, end, admitted float64) {
	area := (n.backlog + end) / 2 * length
	n.sums.time += length
	n.sums.found += area * admitted
	n.sums.dropped += (1 - admitted) * length
	if n.measured {
		n.sample.Area += area
		if n.gauged {
			n.gauge(n.backlog, end, length, n.inflow*length, n.inflow*length*admitted)
		}
	}
	if n.visitsInputs {
		n.carry(length, end, admitted)
	}
	if n.below != nil {
		n.below.tell(higher{
			time: n.now, spare: n.spareOf(n.capacity, end), backlog: n.backlog, slope: (end - n.backlog) / length,
			offered: n.inflow, admitted: n.inflow * admitted,
		}, n.measured)
	}
	n.backlog = end
}

// gauge records a stretch, or a batch, that takes the backlog from start to end.
func (n *node) gauge(start, end, length, offered, admitted float64) {
	s := n.sample
	n.work[engine.Reading]++
	if s.Backlog.On {
		s.Backlog.Add(start, end, length)
	}
	if s.Found.On && offered > 0 {
		s.Found.Add(start, end, admitted)
		s.Found.Add(end, end, offered-admitted)
	}
	if n.waits != nil && admitted > 0 {
		n.waits.Add(start/n.capacity, end/n.capacity, admitted)
	}
	if n.corner != nil {
		n.corner(n.now, start)
		n.corner(n.now+length, end)
	}
}

// admitBatches lets in the batches of this instant, mixed in proportion.
func (n *node) admitBatches() {
	offered := 0.0
	for _, in := range n.batching {
		offered += in.batch
	}
	end := min(n.backlog+offered, n.limit)
	admitted := offered
	if end == n.limit {
		admitted = end - n.backlog
	}
	if n.measured && n.gauged {
		n.gauge(n.backlog, end, 0, offered, admitted)
	}
	if n.below != nil {
		n.below.tell(higher{time: n.now, backlog: n.backlog, offered: offered, admitted: admitted, batch: true}, n.measured)
	}
	if n.visitsInputs {
		for _, in := range n.active {
			n.pause(in)
		}
	}
	for _, in := range n.batching {
		volume := in.batch * (admitted / offered)
		in.burst.volume += volume
		if n.measured {
			in.offered += in.batch
			in.lost += in.batch - volume
			in.waited += volume * (n.backlog + end) / 2 / n.capacity
		}
		if n.visitsInputs && volume > 0 {
			n.carryBatch(in, volume, in.batch/offered, end)
		}
	}
	n.backlog = end
	for _, in := range n.batching {
		in.batch = 0
		n.pause(in)
		if in.burst.endsAfterBatch {
			n.endBurst(in)
		}
	}
	n.batching = n.batching[:0]
}

// spareOf is what a queue leaves of a service rate during a stretch that takes its backlog to end.
func (n *node) spareOf(service, end float64) float64 {
	if n.backlog > 0 || end > 0 || service-n.inflow <= engine.SameRate*n.capacity {
		return 0
	}
	return service - n.inflow
}
