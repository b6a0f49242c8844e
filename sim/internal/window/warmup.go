package window

import (
	"math"

	"github.com/fluidsim/fluidsim/internal/model"
	"github.com/fluidsim/fluidsim/sim/internal/traffic"
)

// Settling says how the queues of a network leave their empty start behind.
type Settling struct {
	// Warmup is the time that all take together, and Relaxation the longest that one takes.
	Warmup, Relaxation float64
	// Ceilings holds, for each queue, a backlog that it and the higher ones of its node
	// cannot exceed together, and Waits a time that no fluid waits there; perhaps +Inf.
	Ceilings, Waits []float64
	// Fills says, for each queue, whether it has a buffer that could overflow.
	Fills []bool
	// Unsettled is a queue at a load of 1 whose traffic has no common period, or nil.
	// Its backlog would depend on the length of the warm-up.
	Unsettled *model.Queue
	// NoTransit says that latency and propagation change no queue, and are to be left out.
	NoTransit bool
}

// settle follows the flows through the network. period is that of all traffic together, or 0.
func settle(net *model.Network, profiles []traffic.Profile, period float64) Settling {
	count := len(net.Queues)
	s := Settling{Ceilings: make([]float64, count), Waits: make([]float64, count), Fills: make([]bool, count), NoTransit: transitIsIdle(net, profiles)}
	passages, stacks := make([]passage, len(net.Hops)), make([]stack, count)
	for i, spec := range net.Queues {
		own, higher := queue{capacity: spec.Capacity, limit: spec.Limit(), rate: spec.Rate}, stack{}
		if spec.Rank > 0 {
			higher = stacks[spec.Peers[spec.Rank-1].Index]
		}
		arrived := higher.arrived
		for _, hop := range spec.Hops {
			p := &passages[hop.Index]
			if hop.Parent == nil {
				*p = enter(hop.Flow, profiles[hop.Flow.Index])
			} else {
				*p = passages[hop.Parent.Index]
			}
			arrived = arrived.latest(p.transient)
			profile := p.Profile
			if hop.Parent != nil || hop.Flow.Shape != nil { // a burst may have been drawn out on the way
				profile.Peak = math.Inf(1)
			}
			own.flows, own.burst = append(own.flows, profile), own.burst+p.burst
		}
		joint := higher.with(own, arrived, spec, passages)
		certain, likely, longest := 0.0, 0.0, 0.0
		queues := joint.peakInflow() > spec.Capacity
		if queues {
			backlog, wait := higher.ceilingsBelow(own)
			longest, s.Fills[i] = wait, own.limit < backlog
			s.Ceilings[i] = min(higher.ceiling+min(own.limit, backlog), joint.queue.ceiling())
			certain, likely = joint.certainTime(period), higher.likelyTimeBelow(own, joint.queue)
			if joint.full() {
				if likely = certain; period == 0 {
					s.Unsettled, certain, likely = spec, 0, 0
				}
			}
		}
		if s.Waits[i] = longest; s.Ceilings[i] > 0 {
			s.Waits[i] += net.Spec.Slot
		}
		joint.ceiling, joint.loses = s.Ceilings[i], higher.loses || s.Fills[i]
		stacks[i] = joint
		s.Warmup = max(s.Warmup, arrived.then(certain, 0, likely).time())
		s.Relaxation = max(s.Relaxation, min(certain, likely))
		transit := spec.Latency + spec.Propagation
		if s.NoTransit {
			transit = 0
		}
		for _, hop := range spec.Hops {
			p := &passages[hop.Index]
			p.transient = arrived.then(certain, transit, likely)
			if queues {
				p.burst, p.peak = p.burst+p.Copies*p.Rate*(longest+net.Spec.Slot), spec.Capacity
			}
		}
	}
	return s
}
