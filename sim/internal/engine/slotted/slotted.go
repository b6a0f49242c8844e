// Package slotted simulates a network in slotted time, with no step error.
//
// In each slot a node takes in its arrivals, serves up to its capacity, and drops
// from the arrivals what its buffer cannot hold. What it serves reaches the next
// node in the same slot, plus its latency. Waits are whole slots.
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
	nodes   []*node // in topological order
	samples []*probe.Sample
	work    engine.Work
}

// New prepares an engine for a setup whose warm-up and horizon are whole slots.
func New(setup engine.Setup) *Engine {
	e := &Engine{setup: setup, flows: setup.Traffic(0), samples: []*probe.Sample{setup.Form.Clone()}}
	inputs, slot := engine.Wire(&setup, e.flows, e.samples[0], func(in *input) *engine.Port[input] { return &in.Port }), setup.Net.Spec.Slot
	for i, q := range setup.Net.Queues {
		e.nodes = append(e.nodes, &node{
			slot: slot, service: q.Capacity * slot, limit: q.Limit(), transit: e.slots(setup.Transit(q)), end: e.slots(setup.Horizon),
			sample: &e.samples[0].Queues[i], inputs: inputs[i],
		})
	}
	return e
}

func (e *Engine) slots(time float64) int { return int(math.Round(time / e.setup.Net.Spec.Slot)) }

// Watch has a queue's backlog at the end of each measured slot reported to corner.
func (e *Engine) Watch(queue int, corner func(time, backlog float64)) { e.nodes[queue].corner = corner }

// Run simulates the replication first; n must be 1.
func (e *Engine) Run(ctx context.Context, first, _ int) ([]*probe.Sample, error) {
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
	e.work[engine.HopSlot] += float64(len(e.setup.Net.Hops) * (end - start))
	e.work[engine.SlotEvent] += (e.setup.Warmup + e.setup.Horizon) * e.setup.EventRate()
	e.samples[0].Finish(e.flows)
	return e.samples, nil
}

// Work counts what the engine has done so far.
func (e *Engine) Work() *engine.Work { return &e.work }
