package witness

import (
	"math"
	"sort"
)

// change is a batch that comes at some time, and the rate from then on.
type change struct{ at, rate, batch float64 }

// feed is traffic on its way into a queue.
type feed struct {
	changes []change
	// delay turns the times of the changes into the queue's.
	delay float64
	// outlet is the queue's for this traffic, or −1 if it is of no further interest.
	outlet int
	rate   float64
}

// queue is an exact FIFO fluid queue, served at whatever the higher priorities leave. It is
// the search's own, because the search must time each burst by what the earlier queues did.
//
// It works in positions: the service that has been on offer so far. Fluid leaves when that
// reaches the position at its arrival plus the backlog that it found.
type queue struct {
	capacity, limit float64
	// Changes within an instant count as simultaneous, so that no order rests on rounding.
	instant float64
	// outlets hold what leaves for each destination, and unused the service left to lower priorities.
	outlets [][]change
	unused  []change

	// supply is the service on offer, and back the position of the back of the queue.
	supply, back []corner
	// shares says, by position, how much of the service each outlet gets. The last is for none.
	shares         [][]change
	rates, batches []float64
}

// corner is a position that grows at some rate from a time on.
type corner struct{ time, position, rate float64 }

func newQueue(capacity, limit float64, outlets int) queue {
	return queue{
		capacity: capacity, limit: limit, outlets: make([][]change, outlets), shares: make([][]change, outlets+1),
		rates: make([]float64, outlets), batches: make([]float64, outlets),
	}
}

// offer sets the supply: the capacity from the start, and then what a higher queue left unused.
func (q *queue) offer(start float64, unused []change, delay float64) {
	if len(unused) > 0 {
		start = min(start, unused[0].at+delay)
	}
	q.supply = append(q.supply[:0], corner{start, 0, q.capacity})
	for _, c := range unused {
		last := q.supply[len(q.supply)-1]
		q.supply = append(q.supply, corner{c.at + delay, last.position + last.rate*(c.at+delay-last.time), c.rate})
	}
}

// serve uses up the feeds, each of which must end at the rate 0.
func (q *queue) serve(feeds []feed) {
	q.back = q.back[:0]
	for i := range q.shares {
		q.shares[i] = q.shares[i][:0]
	}
	supply, backlog := q.supply, 0.0
	for now := supply[0].time; !math.IsInf(now, 1); {
		inflow, batch, next := q.receive(feeds, now)
		for len(supply) > 1 && supply[1].time <= now {
			supply = supply[1:]
		}
		if len(supply) > 1 {
			next = min(next, supply[1].time)
		}
		service := supply[0].rate
		position := supply[0].position + service*(now-supply[0].time)
		if batch > 0 {
			q.divide(position+backlog, q.batches, batch, batch)
			backlog = min(q.limit, backlog+batch)
		}
		if backlog == 0 && inflow <= service {
			q.divide(position, q.rates, inflow, service)
			q.back, now = append(q.back, corner{now, position, service}), next
			continue
		}
		q.divide(position+backlog, q.rates, inflow, inflow)
		growth, wall := inflow-service, 0.0
		if growth > 0 {
			wall = q.limit
		}
		if backlog == wall && growth > 0 { // the excess is lost
			inflow, growth = service, 0
		}
		q.back = append(q.back, corner{now, position + backlog, inflow})
		if reached := now + (wall-backlog)/growth; growth != 0 && reached < next {
			now, backlog = reached, wall
		} else {
			now, backlog = next, min(q.limit, max(0, backlog+growth*(next-now)))
		}
	}
	for i := range q.outlets {
		q.outlets[i] = q.inTime(q.outlets[i][:0], q.shares[i], 0)
	}
}

// receive takes in the changes up to a time, and finds when the next is due.
func (q *queue) receive(feeds []feed, now float64) (inflow, batch, next float64) {
	for i := range q.rates {
		q.rates[i], q.batches[i] = 0, 0
	}
	next = math.Inf(1)
	for i := range feeds {
		f, own := &feeds[i], 0.0
		for ; len(f.changes) > 0; f.changes = f.changes[1:] {
			if due := f.changes[0].at + f.delay; due > now+q.instant {
				if due < next {
					next = due
				}
				break
			}
			f.rate, own = f.changes[0].rate, own+f.changes[0].batch
		}
		inflow, batch = inflow+f.rate, batch+own
		if f.outlet >= 0 {
			q.rates[f.outlet] += f.rate
			q.batches[f.outlet] += own
		}
	}
	return inflow, batch, next
}

// divide shares out the service from a position on: parts of a whole, of which used goes to any flow.
func (q *queue) divide(position float64, parts []float64, used, whole float64) {
	if used == 0 {
		whole = 1
	}
	for i, part := range parts {
		q.shares[i] = appendChange(q.shares[i], position, part/whole, 0)
	}
	q.shares[len(parts)] = appendChange(q.shares[len(parts)], position, 1-used/whole, 1)
}

// appendChange adds one unless the rate stays as it is, or as it was at first.
func appendChange(changes []change, at, rate, first float64) []change {
	if n := len(changes); n > 0 && at <= changes[n-1].at { // rounding must not reorder the fluid
		at, changes = changes[n-1].at, changes[:n-1]
	}
	if n := len(changes); n > 0 {
		first = changes[n-1].rate
	}
	if rate == first {
		return changes
	}
	return append(changes, change{at: at, rate: rate})
}

// inTime turns shares by position into rates by time, given the share at first.
func (q *queue) inTime(rates, shares []change, share float64) []change {
	supply, first := q.supply, share*q.capacity
	for _, next := range shares {
		for ; len(supply) > 1 && supply[1].position <= next.at; supply = supply[1:] {
			rates = appendChange(rates, supply[1].time, share*supply[1].rate, first)
		}
		share = next.rate
		rates = appendChange(rates, supply[0].time+(next.at-supply[0].position)/supply[0].rate, share*supply[0].rate, first)
	}
	for _, c := range supply[1:] {
		rates = appendChange(rates, c.time, share*c.rate, first)
	}
	return rates
}

// leaveUnused works out the service for the next lower queue.
func (q *queue) leaveUnused() { q.unused = q.inTime(q.unused[:0], q.shares[len(q.outlets)], 1) }

// departure is when a bit leaves that queues at some time, behind all that has come but a sliver.
func (q *queue) departure(time, sliver float64) float64 {
	i := sort.Search(len(q.back), func(i int) bool { return q.back[i].time > time }) - 1
	if i < 0 {
		return time
	}
	position := q.back[i].position + q.back[i].rate*(time-q.back[i].time) - sliver
	j := sort.Search(len(q.supply), func(j int) bool { return q.supply[j].position >= position }) - 1
	if j < 0 {
		return time
	}
	return max(time, q.supply[j].time+(position-q.supply[j].position)/q.supply[j].rate)
}

// arrival is the latest that a bit can come, and still leave by some time.
func (q *queue) arrival(time float64) float64 {
	j := sort.Search(len(q.supply), func(j int) bool { return q.supply[j].time > time }) - 1
	if j < 0 {
		return time
	}
	position := q.supply[j].position + q.supply[j].rate*(time-q.supply[j].time)
	i := max(0, sort.Search(len(q.back), func(i int) bool { return q.back[i].position > position })-1)
	if i+1 < len(q.back) {
		time = min(time, q.back[i+1].time)
	}
	if c := q.back[i]; c.rate > 0 {
		time = min(time, c.time+max(0, position-c.position)/c.rate)
	}
	return time
}
