package frames

import (
	"math"

	"github.com/fluidsim/fluidsim/sim/internal/traffic"
)

// source turns the events of a flow into frames.
type source struct {
	flow *traffic.Flow
	outlet
	// The flow has sent at rate since a time, and head is its next event.
	since, rate float64
	head        traffic.Event
}

func (s *source) reset(start float64) { s.head, s.rate = traffic.Event{Time: start}, 0 }

// draw sends all that the flow brings before a time.
func (s *source) draw(until float64) {
	if train := s.flow.Train; train != nil && train.Batch > 0 {
		for ; ; train.Pass(0, 1) {
			starts, offset := train.Upcoming(0)
			if starts[0]+offset >= until {
				return
			}
			s.send(starts[0]+offset, math.Inf(-1), train.Batch)
		}
	}
	for ; ; s.head = s.flow.Next() {
		time := min(s.head.Time, until)
		if s.rate > 0 && time > s.since {
			s.send(s.since, time, s.rate)
		}
		if s.since = time; time == until {
			return
		}
		if s.rate = s.head.Rate; s.head.Batch > 0 {
			s.send(time, math.Inf(-1), s.head.Batch)
		}
	}
}
