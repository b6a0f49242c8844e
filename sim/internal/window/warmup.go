package window

import (
	"math"

	"github.com/fluidsim/fluidsim/internal/model"
	"github.com/fluidsim/fluidsim/sim/internal/threshold"
	"github.com/fluidsim/fluidsim/sim/internal/traffic"
)

// passage is a flow on its way through the network.
type passage struct {
	traffic.Profile
	// burst bounds the excess of all copies over their mean rate, and peak their
	// rate; either may be +Inf.
	burst, peak float64
	transient
}

// transient is the time after which traffic that began in an empty network is stationary.
type transient struct {
	// certain holds on every sample path, and may be +Inf.
	certain float64
	// The time that holds on all but negligibly few paths is fixed, plus the longest
	// relaxation time on the way, plus a share of the others: they are exponential
	// tails, and seldom all long together.
	fixed, longest, total float64
}

func (s transient) time() float64 {
	return min(s.certain, s.fixed+s.longest+threshold.OtherRelaxations*(s.total-s.longest))
}

func (s transient) latest(o transient) transient {
	return transient{max(s.certain, o.certain), max(s.fixed, o.fixed), max(s.longest, o.longest), max(s.total, o.total)}
}

func (s transient) then(certain, fixed, relaxation float64) transient {
	return transient{s.certain + certain + fixed, s.fixed + fixed, max(s.longest, relaxation), s.total + relaxation}
}

// Settling says how the queues of a network leave their empty start behind.
type Settling struct {
	// Warmup is the time that all take together, and Relaxation the longest that one takes.
	Warmup, Relaxation float64
	// Ceilings holds, for each queue, a backlog that it cannot exceed; perhaps +Inf.
	Ceilings []float64
	// Fills says, for each queue, whether it has a buffer that could overflow.
	Fills []bool
}

// settle follows the flows through the network. period is that of all traffic together, or 0.
func settle(net *model.Network, profiles []traffic.Profile, period float64) Settling {
	s := Settling{Ceilings: make([]float64, len(net.Queues)), Fills: make([]bool, len(net.Queues))}
	passages := make([]passage, len(net.Hops))
	for i, spec := range net.Queues {
		q := queue{capacity: spec.Capacity, limit: spec.Limit(), rate: spec.Rate}
		var arrived transient
		for _, hop := range spec.Hops {
			p := &passages[hop.Index]
			if hop.Parent == nil {
				*p = enter(hop.Flow, profiles[hop.Flow.Index])
			} else {
				*p = passages[hop.Parent.Index]
			}
			arrived = arrived.latest(p.transient)
			q.flows, q.burst = append(q.flows, p.Profile), q.burst+p.burst
		}
		certain, likely := 0.0, 0.0
		queues := peakInflow(spec, passages) > spec.Capacity
		if queues {
			s.Ceilings[i], s.Fills[i] = min(q.limit, q.ceiling()), q.limit < q.ceiling()
			certain, likely = q.certainTime(period), q.likelyTime()
		}
		s.Warmup = max(s.Warmup, arrived.then(certain, 0, likely).time())
		s.Relaxation = max(s.Relaxation, min(certain, likely))
		longest := s.Ceilings[i] / spec.Capacity
		for _, hop := range spec.Hops {
			p := &passages[hop.Index]
			p.transient = arrived.then(certain, spec.Latency+spec.Propagation, likely)
			if queues {
				p.burst, p.peak = p.burst+p.Copies*p.Rate*(longest+net.Spec.Slot), spec.Capacity
			}
		}
	}
	return s
}

// enter describes a flow as it leaves its shapers.
func enter(flow *model.Flow, profile traffic.Profile) passage {
	p := passage{Profile: profile, burst: math.Inf(1), peak: profile.Copies * profile.Peak}
	if profile.Regulated {
		p.burst = profile.Copies * profile.Sigma
	}
	if flow.Shape == nil {
		return p
	}
	p.peak = min(p.peak, profile.Copies*flow.Shape.Peak)
	if profile.Regulated {
		p.transient = p.then(0, profile.Period, 0)
		return p
	}
	profile.Copies = 1
	shaper := queue{capacity: flow.Shape.Rho, limit: math.Inf(1), rate: profile.Rate, flows: []traffic.Profile{profile}}
	p.transient = p.then(math.Inf(1), 0, shaper.likelyTime())
	return p
}

// peakInflow is the highest rate that can reach a node.
func peakInflow(q *model.Queue, passages []passage) float64 {
	total, fromQueue := 0.0, map[*model.Queue]float64{}
	for _, hop := range q.Hops {
		peak := passages[hop.Index].peak
		if hop.Parent != nil {
			from := hop.Parent.Queue
			peak = min(peak, from.Capacity-fromQueue[from])
			fromQueue[from] += peak
		}
		total += peak
	}
	return total * (1 - 1e-12)
}
