// Package exact simulates a network from event to event. Between events every
// rate is constant and every backlog linear, so there is no step error.
package exact

import (
	"context"
	"errors"
	"math"
	"slices"

	"github.com/fluidsim/fluidsim/sim/internal/engine"
	"github.com/fluidsim/fluidsim/sim/internal/probe"
	"github.com/fluidsim/fluidsim/sim/internal/traffic"
)

// ErrTooManyEvents reports a network in which changes of rate multiply from node
// to node beyond what memory holds.
var ErrTooManyEvents = errors.New("changes of rate multiply from node to node beyond what the exact engine can follow")

const (
	// eventsPerTurn sets how far a node runs before the next takes its turn.
	eventsPerTurn = 2048
	// mostPieces limits the changes of rate that one turn may pass between nodes.
	mostPieces = 4 << 20
)

// Engine runs one replication at a time.
type Engine struct {
	setup   engine.Setup
	flows   []*traffic.Flow
	nodes   []*node // in topological order
	samples []*probe.Sample
	turn    float64
	work    engine.Work
}

// New prepares an engine.
func New(setup engine.Setup) *Engine {
	e := &Engine{setup: setup, flows: setup.Traffic(0), samples: []*probe.Sample{setup.Form.Clone()}}
	inputs := engine.Wire(&setup, e.flows, e.samples[0], func(in *input) *engine.Port[input] { return &in.Port })
	for i, q := range setup.Net.Queues {
		n := &node{
			capacity: q.Capacity, limit: q.Limit(), transit: setup.Transit(q), instant: setup.Instant(),
			sample: &e.samples[0].Queues[i], work: &e.work, inputs: inputs[i], agenda: make(traffic.Agenda, len(q.Hops)),
		}
		n.visitsInputs = slices.ContainsFunc(n.inputs, func(in input) bool { return in.Onward != nil || in.Whole != nil || in.Sample.Wait.On })
		n.gauged = n.sample.Backlog.On || n.sample.Found.On || n.sample.Wait.On
		e.nodes = append(e.nodes, n)
	}
	// The odd factor keeps the ends of turns away from the instants of periodic events.
	e.turn = (eventsPerTurn + float64(len(setup.Net.Hops))) * math.Sqrt2 / setup.EventRate()
	return e
}

// Watch has every corner of a queue's backlog in the measured time reported to corner.
func (e *Engine) Watch(queue int, corner func(time, backlog float64)) {
	e.nodes[queue].corner, e.nodes[queue].gauged = corner, true
}

// Run simulates the replication first; n must be 1.
func (e *Engine) Run(ctx context.Context, first, _ int) ([]*probe.Sample, error) {
	e.setup.Begin(first, e.flows, e.samples[0], e.setup.Horizon)
	for _, n := range e.nodes {
		n.reset(-e.setup.Warmup)
	}
	if err := e.runSpan(ctx, -e.setup.Warmup, 0, false); err != nil {
		return nil, err
	}
	if err := e.runSpan(ctx, 0, e.setup.Horizon, true); err != nil {
		return nil, err
	}
	e.samples[0].Finish(e.flows)
	return e.samples, nil
}

func (e *Engine) runSpan(ctx context.Context, from, to float64, measured bool) error {
	for from < to {
		if err := ctx.Err(); err != nil {
			return err
		}
		from = min(from+e.turn, to)
		before := e.work[engine.Piece]
		for _, n := range e.nodes {
			n.run(from, measured)
			if e.work[engine.Piece]-before > mostPieces {
				return ErrTooManyEvents
			}
		}
	}
	return nil
}

// Work counts what the engine has done so far.
func (e *Engine) Work() *engine.Work { return &e.work }
