package window

import (
	"math"

	"github.com/fluidsim/fluidsim/sim/internal/traffic"
	"github.com/fluidsim/fluidsim/topology"
)

// passage is a flow on its way through the network.
type passage struct {
	traffic.Profile
	// burst bounds the excess of all copies over their mean rate, and peak their
	// rate; either may be +Inf.
	burst, peak float64
	settling
}

// settling is the time after which traffic that began in an empty network is stationary.
type settling struct {
	// certain holds on every sample path, and may be +Inf.
	certain float64
	// The time that holds on all but negligibly few paths is fixed, plus the longest
	// relaxation time on the way, plus a share of the others: they are exponential
	// tails, and seldom all long together.
	fixed, longest, total float64
}

func (s settling) time() float64 {
	const othersShare = 0.125
	return min(s.certain, s.fixed+s.longest+othersShare*(s.total-s.longest))
}

func (s settling) latest(o settling) settling {
	return settling{max(s.certain, o.certain), max(s.fixed, o.fixed), max(s.longest, o.longest), max(s.total, o.total)}
}

func (s settling) then(certain, fixed, relaxation float64) settling {
	return settling{s.certain + certain + fixed, s.fixed + fixed, max(s.longest, relaxation), s.total + relaxation}
}

// warmup finds the time in which every node forgets that it began empty, and the
// limits of each. period is that of all traffic together, or 0.
func warmup(net *topology.Network, profiles []traffic.Profile, period float64) Window {
	passages := make([]passage, len(net.Flows))
	for i, flow := range net.Flows {
		passages[i] = enter(flow, profiles[i])
	}
	w := Window{Ceilings: make([]float64, len(net.Nodes)), Fills: make([]bool, len(net.Nodes))}
	rates, hops := net.Rates(), net.Hops()
	for _, i := range net.Order() {
		node := net.Nodes[i]
		q := queue{capacity: node.Capacity, limit: node.Limit(), rate: rates[i]}
		var arrived settling
		for _, hop := range hops[i] {
			p := &passages[hop.Flow]
			arrived = arrived.latest(p.settling)
			q.flows, q.burst = append(q.flows, p.Profile), q.burst+p.burst
		}
		certain, likely := 0.0, 0.0
		queues := peakInflow(net, hops[i], passages) > node.Capacity
		if queues {
			w.Ceilings[i], w.Fills[i] = min(q.limit, q.ceiling()), q.limit < q.ceiling()
			certain, likely = q.certainTime(period), q.likelyTime()
		}
		w.Warmup = max(w.Warmup, arrived.then(certain, 0, likely).time())
		w.Relaxation = max(w.Relaxation, min(certain, likely))
		// What is in the queue when it has settled must leave before the next node can begin to.
		wait := w.Ceilings[i] / node.Capacity
		for _, hop := range hops[i] {
			p := &passages[hop.Flow]
			p.settling = arrived.then(certain+min(certain, wait), node.Latency+node.Propagation, likely)
			if queues {
				p.burst, p.peak = p.burst+p.Copies*p.Rate*(wait+net.Slot), node.Capacity
			}
		}
	}
	w.Warmup, w.Relaxation = roundUp(w.Warmup), roundUp(w.Relaxation)
	return w
}

// enter describes a flow as it leaves its shapers.
func enter(flow topology.Flow, profile traffic.Profile) passage {
	p := passage{Profile: profile, burst: math.Inf(1), peak: profile.Copies * profile.Peak}
	if profile.Regulated {
		p.burst = profile.Copies * profile.Sigma
	}
	if flow.Shape == nil {
		return p
	}
	p.peak = min(p.peak, profile.Copies*flow.Shape.Peak)
	if profile.Regulated {
		p.settling = p.then(0, profile.Period, 0)
		return p
	}
	profile.Copies = 1
	shaper := queue{capacity: flow.Shape.Rho, limit: math.Inf(1), rate: profile.Rate, flows: []traffic.Profile{profile}}
	p.settling = p.then(math.Inf(1), 0, shaper.likelyTime())
	return p
}

// peakInflow is the highest rate that can reach a node.
func peakInflow(net *topology.Network, hops []topology.Hop, passages []passage) float64 {
	total, fromNode := 0.0, map[int]float64{}
	for _, hop := range hops {
		peak := passages[hop.Flow].peak
		if hop.From >= 0 {
			peak = min(peak, net.Nodes[hop.From].Capacity-fromNode[hop.From])
			fromNode[hop.From] += peak
		}
		total += peak
	}
	return total * (1 - 1e-12)
}
