// Package slotted simulates a network in slotted time, with no step error.
//
// In each slot a node takes in its arrivals, serves up to its capacity, and drops
// from the arrivals what its buffer cannot hold. What it serves reaches the next
// node in the same slot, plus its latency. Waits are whole slots.
package slotted

import (
	"context"
	"math"

	"github.com/fluidsim/fluidsim/sim/internal/measure"
	"github.com/fluidsim/fluidsim/sim/internal/traffic"
)

// Engine runs one replication at a time.
type Engine struct {
	setup   measure.Setup
	flows   []*traffic.Flow
	nodes   []*node // in topological order
	samples []*measure.Sample
	// hopSlots counts the work: slots × flows at nodes.
	hops, hopSlots, duration float64
}

// New prepares an engine for a setup whose warm-up and horizon are whole slots.
func New(setup measure.Setup) *Engine {
	e := &Engine{setup: setup, flows: setup.Traffic(0), samples: []*measure.Sample{setup.Form.Clone()}}
	net, sample := setup.Net, e.samples[0]
	last := make([]*input, len(net.Flows))
	hops := net.Hops()
	for _, i := range net.Order() {
		spec := net.Nodes[i]
		n := &node{
			index: i, slot: net.Slot, service: spec.Capacity * net.Slot, limit: spec.Limit(),
			transit: e.slots(spec.Latency + spec.Propagation), end: e.slots(setup.Horizon),
			sample: &sample.Nodes[i], inputs: make([]input, len(hops[i])),
		}
		for h, hop := range hops[i] {
			in := &n.inputs[h]
			in.sample, in.rho = &n.sample.Hops[h], setup.Profiles[hop.Flow].Rate
			if hop.From < 0 {
				in.source = e.flows[hop.Flow]
			} else {
				last[hop.Flow].onward = in
			}
			if whole := &sample.Flows[hop.Flow]; whole.Wait.On && hop.To < 0 {
				in.whole = whole
			}
			last[hop.Flow] = in
		}
		e.nodes, e.hops = append(e.nodes, n), e.hops+float64(len(n.inputs))
	}
	return e
}

func (e *Engine) slots(time float64) int { return int(math.Round(time / e.setup.Net.Slot)) }

// Watch has a node's backlog at the end of each measured slot reported to corner.
func (e *Engine) Watch(node int, corner func(time, backlog float64)) {
	for _, n := range e.nodes {
		if n.index == node {
			n.corner = corner
		}
	}
}

// Run simulates the replication first; n must be 1.
func (e *Engine) Run(ctx context.Context, first, _ int) ([]*measure.Sample, error) {
	e.setup.Begin(first, e.flows, e.samples[0], e.setup.Horizon)
	for _, n := range e.nodes {
		n.reset(-e.setup.Warmup)
	}
	start, end := e.slots(-e.setup.Warmup), e.slots(e.setup.Horizon)
	for slot := start; slot < end; slot++ {
		if slot%1024 == 0 && ctx.Err() != nil {
			return nil, ctx.Err()
		}
		for _, n := range e.nodes {
			n.run(slot)
		}
	}
	e.hopSlots += e.hops * float64(end-start)
	e.duration += e.setup.Warmup + e.setup.Horizon
	e.samples[0].Finish(e.flows)
	return e.samples, nil
}

// Cost weighs the counts by nanoseconds that were measured once.
func (e *Engine) Cost() float64 { return 35*e.hopSlots + 12*e.duration*e.setup.EventRate() }
