package window

import (
	"math"
	"slices"

	"github.com/fluidsim/fluidsim/internal/model"
)

// stack is the highest queues of a node together. Their joint backlog is that of one
// FIFO queue, and a lower queue is served only while it is empty. The zero stack has none.
type stack struct {
	queue
	// arrived is when their traffic is stationary, and ceiling limits their joint backlog.
	arrived transient
	ceiling float64
	loses   bool
	inlets  []inlet
}

// inlet is the peak rate of one flow, and the node that it comes from, if any.
type inlet struct {
	from *model.Queue
	peak float64
}

// with adds the next lower queue.
func (s stack) with(own queue, arrived transient, spec *model.Queue, passages []passage) stack {
	joint := stack{arrived: arrived, inlets: slices.Clip(s.inlets), queue: queue{
		capacity: own.capacity, limit: s.limit + own.limit, burst: s.burst + own.burst,
		rate: min(min(s.rate, own.capacity)+own.rate, spec.NodeRate), flows: slices.Concat(s.flows, own.flows), overstated: s.loses,
	}}
	for _, hop := range spec.Hops {
		in := inlet{peak: passages[hop.Index].peak}
		if hop.Parent != nil {
			in.from = hop.Parent.Queue.Lowest()
		}
		joint.inlets = append(joint.inlets, in)
	}
	return joint
}

// peakInflow is the highest rate that can reach the queues.
func (s stack) peakInflow() float64 {
	total, fromNode := 0.0, map[*model.Queue]float64{}
	for _, in := range s.inlets {
		if in.from != nil {
			in.peak = min(in.peak, in.from.Capacity-fromNode[in.from])
			fromNode[in.from] += in.peak
		}
		total += in.peak
	}
	return total * (1 - rounding)
}

// ceilingsBelow limits the backlog that the next lower queue would have without a buffer, and
// its wait. In any time t of its busy period, it is served at least residual·t − s.burst.
func (s stack) ceilingsBelow(own queue) (backlog, wait float64) {
	residual, ahead := own.capacity-s.offered(), own.burst
	if residual <= 0 {
		return math.Inf(1), math.Inf(1)
	}
	if s.offered()+own.offered() > own.capacity*(1+rounding) {
		ahead = math.Inf(1)
	}
	if backlog = ahead; own.offered() > 0 {
		backlog += own.offered() * s.burst / residual
	}
	return backlog, (min(ahead, own.limit) + s.burst) / residual
}

// likelyTimeBelow is the likelyTime of the next lower queue. If it is overloaded, only its
// own traffic fills its buffer, and only what the stack leaves renews the contents.
func (s stack) likelyTimeBelow(own, joint queue) float64 {
	time := joint.likelyTime()
	if len(s.flows) == 0 || joint.rate < joint.capacity*(1-balanced) || math.IsInf(own.limit, 1) {
		return time
	}
	own.capacity = own.rate / 2 // allows for the little service that it may get
	if residual := joint.capacity - s.rate; residual > balanced*joint.capacity {
		time = max(time, own.limit/residual)
	}
	return max(time, own.likelyTime())
}
