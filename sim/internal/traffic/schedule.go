package traffic

import (
	"math"

	"github.com/fluidsim/fluidsim/internal/model"
	"github.com/fluidsim/fluidsim/sim/internal/random"
	"github.com/fluidsim/fluidsim/sources"
)

// schedule plays the events of one copy, for several.
type schedule struct {
	events []Event
	copies float64
	at     int
}

func scheduleSource(s sources.Schedule, p Profile, drained float64) source {
	var events []Event
	sent := 0.0
	for i, time := range s.Times {
		if last := len(events) - 1; last < 0 {
			events = append(events, Event{Time: time, Batch: s.Volumes[i]})
		} else if time == events[last].Time {
			events[last].Batch += s.Volumes[i] - sent
		} else {
			events[last].Rate = (s.Volumes[i] - sent) / (time - events[last].Time)
			events = append(events, Event{Time: time})
		}
		sent = s.Volumes[i]
	}
	p.Peak = 0
	for _, e := range events {
		if p.Peak = max(p.Peak, e.Rate); e.Batch > 0 {
			p.Peak = math.Inf(1)
		}
	}
	p.Once, p.Random, p.Together, p.Regulated = true, false, true, true
	p.Cycle, p.Sigma, p.Grain, p.EventRate = drained, sent, sent/float64(len(events)), float64(len(events))/drained
	return source{p, func(_, n int) generator { return &schedule{events: events, copies: float64(n)} }}
}

// drainTime is a time by which all schedules have left the network. Other traffic counts at its mean rate.
func drainTime(net *model.Network) float64 {
	// leastShare keeps the time finite where other traffic fills a node.
	const leastShare = 0.01
	ends, volumes := 0.0, make([]float64, len(net.Flows))
	for i, flow := range net.Flows {
		if s, ok := flow.Source.(sources.Schedule); ok {
			end, volume := s.Times[len(s.Times)-1], s.Volumes[len(s.Volumes)-1]
			if flow.Shape != nil {
				end += volume / flow.Shape.Rho
			}
			ends, volumes[i] = max(ends, end), float64(flow.Count)*volume
		}
	}
	crossing := make([]float64, len(net.Queues))
	for i, q := range net.Queues {
		volume, spare := 0.0, q.Capacity
		for _, hop := range q.NodeHops() {
			volume, spare = volume+volumes[hop.Flow.Index], spare-hop.Flow.Rate()
		}
		crossing[i] = volume/max(spare, leastShare*q.Capacity) + q.Latency + q.Propagation + net.Spec.Slot
	}
	longest := 0.0
	for _, path := range net.Paths {
		time := 0.0
		for _, hop := range path.Hops {
			time += crossing[hop.Queue.Index]
		}
		longest = max(longest, time)
	}
	return ends + longest
}

func (s *schedule) reset(Replication, *random.Stream) { s.at = 0 }

func (s *schedule) next() Event {
	if s.at == len(s.events) {
		return never
	}
	e := s.events[s.at]
	s.at++
	return Event{Time: e.Time, Rate: s.copies * e.Rate, Batch: s.copies * e.Batch}
}
