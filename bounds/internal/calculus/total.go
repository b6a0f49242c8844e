// Package calculus is deterministic network calculus for queues that are FIFO within a
// priority: total and separated flow analysis. A limit that does not exist is +Inf.
//
// A node's latency counts as jitter, so the delays also hold for a rate-latency server.
package calculus

import (
	"math"

	"github.com/fluidsim/fluidsim/bounds/internal/concave"
	"github.com/fluidsim/fluidsim/internal/model"
)

// Analysis is total flow analysis of a network. It keeps what it works out on demand, so
// it is for one goroutine.
type Analysis struct {
	// Queues follow those of the network.
	Queues []Queue

	slot float64
	// alone limits what each hop brings to its queue, whatever the others do.
	alone      []concave.Curve
	lookBack   int
	departures map[bundleKey]concave.Curve
	separated  map[bundleKey]float64
}

// Queue is the worst that can happen at one queue.
type Queue struct {
	Input concave.Curve
	// Service is what the other priorities leave, before the node's latency.
	Service concave.Service
	// Delay includes the latency. Backlog is the queue's own, and Joint includes the higher queues.
	Delay, Backlog, Joint float64
	// Lossy says that the buffer may overflow.
	Lossy bool
	// Links are the ways by which hops come from other queues.
	Links    []Link
	Reunions []Reunion

	// buckets sums those of all hops alone.
	buckets concave.Line
	// height is the most links that lead to the queue one after another.
	height int
}

// Link is all the hops that come to a queue from one other.
type Link struct {
	From    *model.Queue
	Hops    Bundle
	Arrival concave.Curve
}

// LineRate is the fastest that fluid can leave a node.
func LineRate(q *model.Queue) float64 { return max(q.LineRate, q.Capacity) }

// Analyse takes the curve of each flow where it enters.
func Analyse(net *model.Network, entering []concave.Curve) *Analysis {
	a := &Analysis{
		Queues: make([]Queue, len(net.Queues)), slot: net.Spec.Slot,
		alone: make([]concave.Curve, len(net.Hops)), departures: map[bundleKey]concave.Curve{}, separated: map[bundleKey]float64{},
	}
	for _, q := range net.Queues {
		_, a.Queues[q.Index].Links = Bundle(q.Hops).ByOrigin()
		for _, l := range a.Queues[q.Index].Links {
			a.Queues[q.Index].height = max(a.Queues[q.Index].height, a.Queues[l.From.Index].height+1)
		}
	}
	a.lookBack = a.affordableLookBack(net)
	for _, q := range net.Queues {
		a.receive(q, entering)
		a.reunite(q)
		a.serve(q)
		a.passOn(q)
	}
	return a
}

func (a *Analysis) receive(q *model.Queue, entering []concave.Curve) {
	w := &a.Queues[q.Index]
	var inputs []concave.Curve
	for _, h := range q.Hops {
		if h.Parent == nil {
			a.alone[h.Index] = entering[h.Flow.Index]
			inputs = append(inputs, a.alone[h.Index])
		}
		bucket := a.alone[h.Index].Bucket()
		w.buckets = concave.Line{Burst: w.buckets.Burst + bucket.Burst, Rate: w.buckets.Rate + bucket.Rate}
	}
	for i, l := range w.Links {
		w.Links[i].Arrival = a.carried(l, max(1, a.lookBack))
		inputs = append(inputs, w.Links[i].Arrival)
	}
	w.Input = concave.Sum(inputs)
}

func (a *Analysis) serve(q *model.Queue) {
	w, higher, blocked := &a.Queues[q.Index], a.jointInput(q.Higher()), 0.0
	if len(q.Lower()) > 0 {
		blocked = q.MaxPacket
	}
	w.Service = higher.Residual(q.Capacity, blocked)
	// The queue holds no more than has arrived, nor more than it and the higher ones hold together.
	joint := a.jointInput(q.Peers[:q.Rank+1]).Plus(concave.Line{Burst: blocked})
	w.Joint, _ = joint.Backlog(q.Capacity)
	w.Backlog, _ = concave.Min(append(w.Input.Plus(concave.Line{Rate: q.Capacity}), joint...)...).Backlog(q.Capacity)

	const rounding = 1e-12
	if w.Lossy = w.Backlog > q.Limit()*(1+rounding); w.Lossy {
		w.Backlog = q.Limit()
	}
	held := w.Backlog
	for _, peer := range q.Higher() {
		held += a.Queues[peer.Index].Backlog
	}
	w.Joint = min(w.Joint, held)
	w.Delay = a.wholeSlots(min(w.Service.Wait(w.Input), w.Service.Time(w.Backlog))) + q.Latency
}

// jointInput limits what reaches some queues of one node. Priorities that come from
// one node share its line.
func (a *Analysis) jointInput(queues []*model.Queue) concave.Curve {
	if len(queues) == 1 {
		return a.Queues[queues[0].Index].Input
	}
	var inputs []concave.Curve
	var origins []*model.Queue
	lines := map[*model.Queue][]concave.Curve{}
	for _, q := range queues {
		for _, h := range q.Hops {
			if h.Parent == nil {
				inputs = append(inputs, a.alone[h.Index])
			}
		}
		for _, l := range a.Queues[q.Index].Links {
			node := l.From.Lowest()
			if lines[node] == nil {
				origins = append(origins, node)
			}
			lines[node] = append(lines[node], l.Arrival)
		}
	}
	for _, node := range origins {
		inputs = append(inputs, concave.Sum(lines[node]).Limit(LineRate(node)))
	}
	return concave.Sum(inputs)
}

func (a *Analysis) passOn(q *model.Queue) {
	for _, h := range q.Hops {
		if len(h.Children) == 0 {
			continue
		}
		leaving := a.leave(q, a.alone[h.Index], a.othersAlone(Bundle{h}))
		for _, child := range h.Children {
			a.alone[child.Index] = leaving
		}
	}
}

// leave limits some traffic as it leaves a queue, given the rest. FIFO serves it at a rate r
// once it has waited θ, the delay of the rest together with a steady flow of that rate.
// So a bucket's burst grows by r·θ, and its own backlog adds nothing.
func (a *Analysis) leave(q *model.Queue, own, rest concave.Curve) concave.Curve {
	w, lines := &a.Queues[q.Index], make([]concave.Line, len(own))
	for i, l := range own {
		theta := a.wholeSlots(w.Service.Wait(rest.Plus(concave.Line{Rate: l.Rate}))) + q.Latency
		lines[i] = concave.Line{Burst: l.Burst + l.Rate*min(theta, w.Delay), Rate: l.Rate}
	}
	return concave.Min(lines...)
}

// wholeSlots rounds a delay up where time is slotted, since fluid then waits a
// whole number of slots.
func (a *Analysis) wholeSlots(delay float64) float64 {
	const rounding = 1e-9
	if a.slot == 0 {
		return delay
	}
	return a.slot * max(0, math.Ceil(delay/a.slot-rounding))
}
