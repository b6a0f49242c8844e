package traffic

import (
	"math"

	"github.com/fluidsim/fluidsim/sim/internal/random"
	"github.com/fluidsim/fluidsim/sources"
)

// Shaping sums, over the measured time and all copies, what a flow's shapers held.
type Shaping struct {
	// Area is the integral of their backlog, and Volume the fluid that entered them.
	Area, Volume float64
}

// shaper is a greedy dual leaky bucket behind one copy.
type shaper struct {
	source generator
	bucket sources.Envelope
	totals *Shaping

	head            Event
	now, end        float64
	inflow          float64
	tokens, backlog float64
	marks           []waitingMark
}

type waitingMark struct {
	mark  Mark
	ahead float64 // the volume that leaves before it
}

func (s *shaper) reset(r Replication, rng *random.Stream) {
	s.source.reset(r, rng)
	s.head, s.now, s.end = s.source.next(), r.Start, r.End
	s.inflow, s.tokens, s.backlog, s.marks = 0, s.bucket.Sigma, 0, s.marks[:0]
}

func (s *shaper) outflow() float64 {
	limit := s.bucket.Rho
	if s.tokens > 0 {
		limit = s.bucket.Peak
	}
	if s.backlog > 0 {
		return limit
	}
	return min(s.inflow, limit)
}

func (s *shaper) next() Event {
	out := s.outflow()
	emptied, spent, marked := timeToUse(s.backlog, out-s.inflow), timeToUse(s.tokens, out-s.bucket.Rho), math.Inf(1)
	if len(s.marks) > 0 {
		marked = 0
		if ahead := min(s.marks[0].ahead, s.backlog); ahead > 0 {
			marked = s.marks[0].ahead / out
		}
	}
	arrival := max(0, s.head.Time-s.now)
	elapsed := min(arrival, emptied, spent, marked)
	s.account(elapsed, out)
	if math.IsInf(elapsed, 1) {
		s.now = elapsed
		return never
	}
	s.drain(elapsed, out)
	var event Event
	switch elapsed {
	case marked:
		event.Mark = s.marks[0].mark
		s.marks = s.marks[:copy(s.marks, s.marks[1:])]
	case emptied:
		s.backlog = 0
	case spent:
		s.tokens = 0
	default:
		event.Batch = s.receive()
	}
	event.Time, event.Rate = s.now, s.outflow()
	return event
}

// timeToUse is when a positive stock that falls at a rate runs out, if it does.
func timeToUse(stock, rate float64) float64 {
	if stock > 0 && rate > 0 {
		return stock / rate
	}
	return math.Inf(1)
}

// account adds the measured part of the coming stretch to the totals.
func (s *shaper) account(elapsed, out float64) {
	if from, to := max(s.now, 0), min(s.now+elapsed, s.end); to > from {
		s.totals.Volume += s.inflow * (to - from)
		s.totals.Area += (s.backlog + (s.inflow-out)*((from+to)/2-s.now)) * (to - from)
	}
}

func (s *shaper) drain(elapsed, out float64) {
	s.now += elapsed
	s.backlog = max(0, s.backlog+(s.inflow-out)*elapsed)
	s.tokens = min(s.bucket.Sigma, max(0, s.tokens+(s.bucket.Rho-out)*elapsed))
	for i := range s.marks {
		s.marks[i].ahead -= out * elapsed
	}
}

// receive takes in the source's next event, and returns the part of its batch
// that passes at once.
func (s *shaper) receive() (passed float64) {
	event := s.head
	s.now, s.inflow, s.head = max(s.now, event.Time), event.Rate, s.source.next()
	if event.Mark&FirstBit != 0 {
		s.marks = append(s.marks, waitingMark{FirstBit, s.backlog})
	}
	if math.IsInf(s.bucket.Peak, 1) {
		passed = min(event.Batch, s.tokens)
		s.tokens -= passed
	}
	s.backlog += event.Batch - passed
	if event.Mark&LastBit != 0 {
		s.marks = append(s.marks, waitingMark{LastBit, s.backlog})
	}
	if s.now >= 0 && s.now < s.end {
		s.totals.Volume += event.Batch
	}
	return passed
}
