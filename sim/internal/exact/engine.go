// Package exact simulates a network from event to event. Between events every
// rate is constant and every backlog linear, so there is no step error.
package exact

import (
	"context"
	"errors"
	"math"

	"github.com/fluidsim/fluidsim/sim/internal/measure"
	"github.com/fluidsim/fluidsim/sim/internal/traffic"
)

// ErrTooManyEvents reports a network in which changes of rate multiply from node
// to node beyond what memory holds.
var ErrTooManyEvents = errors.New("changes of rate multiply from node to node beyond what the exact engine can follow")

const (
	// eventsPerWindow sets how far a node runs before the next takes its turn.
	eventsPerWindow = 2048
	// mostPieces limits the changes of rate that one window may pass between nodes.
	mostPieces = 4 << 20
)

// Engine runs one replication at a time.
type Engine struct {
	setup   measure.Setup
	flows   []*traffic.Flow
	nodes   []*node // in topological order
	samples []*measure.Sample
	window  float64
	work    work
}

// work counts what the engine has done.
type work struct {
	events, pieces, readings float64
}

// New prepares an engine.
func New(setup measure.Setup) *Engine {
	e := &Engine{setup: setup, flows: setup.Traffic(0), samples: []*measure.Sample{setup.Form.Clone()}}
	net, sample := setup.Net, e.samples[0]
	last := make([]*input, len(net.Flows))
	hops, inputs := net.Hops(), 0
	for _, i := range net.Order() {
		spec := net.Nodes[i]
		n := &node{
			index: i, capacity: spec.Capacity, limit: spec.Limit(), transit: spec.Latency + spec.Propagation,
			instant: setup.Instant(), sample: &sample.Nodes[i], work: &e.work,
			inputs: make([]input, len(hops[i])), agenda: make(traffic.Agenda, len(hops[i])),
		}
		for h, hop := range hops[i] {
			in := &n.inputs[h]
			in.sample, in.rho = &n.sample.Hops[h], setup.Profiles[hop.Flow].Rate
			if hop.From < 0 {
				in.source = e.flows[hop.Flow]
			} else {
				last[hop.Flow].onward = in
			}
			if whole := &sample.Flows[hop.Flow]; whole.Wait.On {
				in.whole = whole
			}
			last[hop.Flow] = in
			n.visitsInputs = n.visitsInputs || hop.To >= 0 || in.whole != nil || in.sample.Wait.On
		}
		n.gauged = n.sample.Backlog.On || n.sample.Found.On || n.sample.Wait.On
		e.nodes, inputs = append(e.nodes, n), inputs+len(n.inputs)
	}
	// The odd factor keeps the ends of windows away from the instants of periodic events.
	e.window = (eventsPerWindow + float64(inputs)) * math.Sqrt2 / setup.EventRate()
	return e
}

// Watch has every corner of a node's backlog in the measured time reported to corner.
func (e *Engine) Watch(node int, corner func(time, backlog float64)) {
	for _, n := range e.nodes {
		if n.index == node {
			n.corner, n.gauged = corner, true
		}
	}
}

// Run simulates the replication first; n must be 1.
func (e *Engine) Run(ctx context.Context, first, _ int) ([]*measure.Sample, error) {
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
		from = min(from+e.window, to)
		before := e.work.pieces
		for _, n := range e.nodes {
			n.run(from, measured)
			if e.work.pieces-before > mostPieces {
				return ErrTooManyEvents
			}
		}
	}
	return nil
}

// Cost weighs the counts by nanoseconds that were measured once.
func (e *Engine) Cost() float64 {
	return 30*e.work.events + 30*e.work.pieces + 10*e.work.readings
}
