// Package slotted simulates a network in slotted time, with no step error.
//
// In each slot a node takes in its arrivals, serves up to its capacity, and drops
// from the arrivals what its buffer cannot hold. What it serves reaches the next
// node in the same slot, plus its latency. Waits are whole slots. Each priority does
// this with the service that the higher ones leave in the slot.
package slotted

import (
	"context"
	"math"

	"github.com/fluidsim/fluidsim/sim/internal/engine"
	"github.com/fluidsim/fluidsim/sim/internal/probe"
	"github.com/fluidsim/fluidsim/sim/internal/traffic"
)

// Engine runs one replication at a time.
type Engine struct {
	setup   engine.Setup
	flows   []*traffic.Flow
	nodes   []*node // in the order of the model
	samples []*probe.Sample
	work    engine.Work
}

// New prepares an engine for a setup whose warm-up and horizon are whole slots.
func New(setup engine.Setup) *Engine {
	e := &Engine{setup: setup, flows: setup.Traffic(0), samples: []*probe.Sample{setup.Form.Clone()}}
	inputs, slot := engine.Wire(&setup, e.flows, e.samples[0], func(in *input) *engine.Port[input] { return &in.Port }), setup.Net.Spec.Slot
	for i, q := range setup.Net.Queues {
		n := &node{
			slot: slot, service: q.Capacity * slot, limit: q.Limit(), transit: e.slots(setup.Transit(q)), end: e.slots(setup.Horizon),
			sample: &e.samples[0].Queues[i], waits: &e.samples[0].Queues[q.Lowest().Index].Wait, inputs: inputs[i],
		}
		if n.stop = n.end; setup.Net.HasPriorities() {
			n.stop = math.MaxInt
		}
		if q.Rank > 0 {
			n.above = e.nodes[q.Peers[q.Rank-1].Index]
		}
		e.nodes = append(e.nodes, n)
	}
	return e
}

func (e *Engine) slots(time float64) int { return int(math.Round(time / e.setup.Net.Spec.Slot)) }

// Watch has a node's backlog at the end of each measured slot reported to corner.
// The queue is the node's lowest.
func (e *Engine) Watch(queue int, corner func(time, backlog float64)) { e.nodes[queue].corner = corner }

// Run simulates the replication first; n must be 1.
func (e *Engine) Run(ctx context.Context, first, _ int) ([]*probe.Sample, error) {
	e.setup.Begin(first, e.flows, e.samples[0], e.setup.Horizon)
	for _, n := range e.nodes {
		n.reset(-e.setup.Warmup)
	}
	before, end := e.work.Cost(), e.slots(e.setup.Horizon)
	if err := e.runSlots(ctx, e.slots(-e.setup.Warmup), end); err != nil {
		return nil, err
	}
	// The fluid that was measured must leave the lower queues.
	limit := engine.RunOnLimit(before, e.work.Cost())
	for i, n := range e.nodes {
		for slots := 1; n.holdsMeasured(); end, slots = end+slots, min(2*slots, slotsPerCheck) {
			if e.work.Cost() > limit {
				return nil, engine.StarvedError{Queue: e.setup.Net.Queues[i]}
			}
			if err := e.runSlots(ctx, end, end+slots); err != nil {
				return nil, err
			}
		}
	}
	e.samples[0].Finish(e.flows)
	return e.samples, nil
}

// slotsPerCheck is how often a replication looks whether it should stop.
const slotsPerCheck = 1024

func (e *Engine) runSlots(ctx context.Context, start, end int) error {
	for slot := start; slot < end; slot++ {
		if slot%slotsPerCheck == 0 && ctx.Err() != nil {
			return ctx.Err()
		}
		for _, n := range e.nodes {
			n.run(slot)
		}
	}
	e.work[engine.HopSlot] += float64(len(e.setup.Net.Hops) * (end - start))
	e.work[engine.SlotEvent] += float64(end-start) * e.setup.Net.Spec.Slot * e.setup.EventRate()
	return nil
}

// Work counts what the engine has done so far.
func (e *Engine) Work() *engine.Work { return &e.work }
