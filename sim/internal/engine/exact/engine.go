// Package exact simulates a network from event to event. Between events every
// rate is constant and every backlog linear, so there is no step error.
package exact

import (
	"context"
	"math"
	"slices"

	"github.com/fluidsim/fluidsim/internal/model"
	"github.com/fluidsim/fluidsim/sim/internal/engine"
	"github.com/fluidsim/fluidsim/sim/internal/probe"
	"github.com/fluidsim/fluidsim/sim/internal/traffic"
)

const (
	// firstRunOn divides the horizon into the first span after it: most waits are far shorter than a horizon.
	firstRunOn = 32
	// farthest is the number of instants after which a queue counts as starved, even if no event comes.
	farthest = 1e24
)

// queue is a node or a lowerQueue.
type queue interface {
	reset(start float64)
	beginTurn()
	run(until float64, measured bool)
	endTurn()
}

// Engine runs one replication at a time.
type Engine struct {
	setup   engine.Setup
	flows   []*traffic.Flow
	queues  []queue // in the order of the model
	nodes   []*node // the same
	lower   []*lowerQueue
	samples []*probe.Sample
	turn    float64
	work    engine.Work
}

// New prepares an engine.
func New(setup engine.Setup) *Engine {
	e := &Engine{setup: setup, flows: setup.Traffic(0), samples: []*probe.Sample{setup.Form.Clone()}, turn: setup.Turn()}
	inputs := engine.Wire(&setup, e.flows, e.samples[0], func(in *input) *engine.Port[input] { return &in.Port })
	for i, q := range setup.Net.Queues {
		n := &node{
			capacity: q.Capacity, limit: q.Limit(), transit: setup.Transit(q), instant: setup.Instant(), sliver: setup.Sliver(),
			sample: &e.samples[0].Queues[i], work: &e.work, inputs: inputs[i],
		}
		whole := &e.samples[0].Queues[q.Lowest().Index]
		n.gauged = n.sample.Backlog.On || n.sample.Found.On
		if len(q.Lower()) > 0 {
			n.below = &leftover{joint: whole.Backlog.On || whole.Found.On}
		}
		if q.Rank > 0 {
			lower := &lowerQueue{node: *n, spec: q, above: e.nodes[q.Peers[q.Rank-1].Index].below, nodeWait: &whole.Wait}
			e.queues, e.nodes, e.lower = append(e.queues, lower), append(e.nodes, &lower.node), append(e.lower, lower)
			continue
		}
		if whole.Wait.On {
			n.waits, n.gauged = &whole.Wait, true
		}
		n.visitsInputs = slices.ContainsFunc(n.inputs, func(in input) bool { return len(in.Onward) > 0 || in.Aged || in.Sample.Wait.On })
		e.queues, e.nodes = append(e.queues, n), append(e.nodes, n)
	}
	e.connect()
	return e
}

// connect gives each queue a feed for each of its sources, and for each queue that sends to it.
func (e *Engine) connect() {
	net := e.setup.Net
	inputs, outlets := make([]*input, len(net.Hops)), make([]outlet, len(net.Hops))
	for i, q := range net.Queues {
		n, from := e.nodes[i], map[*model.Queue]*feed{}
		n.feeds = make([]feed, 0, len(q.Hops))
		for h, hop := range q.Hops {
			in := &n.inputs[h]
			in.gauged, in.followed, inputs[hop.Index] = in.Sample.Wait.On, in.Sample.FollowBursts, in
			in.outlets, outlets = outlets[:0:len(hop.Children)], outlets[len(hop.Children):]
			if hop.Parent == nil {
				n.feeds = append(n.feeds, feed{source: in.Source, input: int32(h)})
				continue
			}
			if from[hop.Parent.Queue] == nil {
				n.feeds = append(n.feeds, feed{head: traffic.Event{Time: math.Inf(1)}})
				from[hop.Parent.Queue] = &n.feeds[len(n.feeds)-1]
				sender := e.nodes[hop.Parent.Queue.Index]
				sender.sendsTo = append(sender.sendsTo, from[hop.Parent.Queue])
			}
			parent := inputs[hop.Parent.Index]
			parent.outlets = append(parent.outlets, outlet{feed: from[hop.Parent.Queue], input: int32(h)})
		}
		n.agenda = newAgenda(len(n.feeds))
	}
}

// Watch has every corner of a node's backlog in the measured time reported to corner.
// The queue is the node's lowest.
func (e *Engine) Watch(queue int, corner func(time, backlog float64)) {
	e.nodes[queue].corner, e.nodes[queue].gauged = corner, true
	for _, q := range e.setup.Net.Queues[queue].Higher() {
		e.nodes[q.Index].below.joint = true
	}
}

// Run simulates the replication first; n must be 1.
func (e *Engine) Run(ctx context.Context, first, _ int) ([]*probe.Sample, error) {
	e.setup.Begin(first, e.flows, e.samples[0], e.setup.Horizon)
	before := e.work
	if err := e.runSpan(ctx, -e.setup.Warmup, e.setup.Horizon); err != nil {
		return nil, err
	}
	if err := e.runOn(ctx, &before); err != nil {
		return nil, err
	}
	e.samples[0].Finish(e.flows)
	return e.samples, nil
}

// runOn continues past the horizon, in ever longer spans, until the measured fluid has left the lower queues.
func (e *Engine) runOn(ctx context.Context, atStart *engine.Work) error {
	if len(e.lower) == 0 {
		return nil
	}
	now, span, limit := e.setup.Horizon, e.setup.Horizon/firstRunOn, engine.RunOnLimit(atStart.Cost(), e.work.Cost())
	for _, q := range e.lower {
		for q.unserved > 0 {
			if e.work.Cost() > limit || now > farthest*e.setup.Instant() {
				return engine.StarvedError{Queue: q.spec}
			}
			if err := e.runSpan(ctx, now, now+span); err != nil {
				return err
			}
			now, span = now+span, min(2*span, e.turn)
		}
	}
	return nil
}

// runSpan takes the queues through turns. All that a queue does in a turn is done
// together, since a large network does not fit in the processor's cache.
func (e *Engine) runSpan(ctx context.Context, from, to float64) error {
	for from < to {
		if err := ctx.Err(); err != nil {
			return err
		}
		until := min(from+e.turn, to)
		before, measured := e.work[engine.Piece], until > 0 && until <= e.setup.Horizon
		for _, q := range e.queues {
			if from == -e.setup.Warmup {
				q.reset(from)
			}
			if q.beginTurn(); from < 0 && measured {
				q.run(0, false)
			}
			q.run(until, measured)
			q.endTurn()
			if e.work[engine.Piece]-before > engine.MostPieces {
				return engine.ErrTooManyEvents
			}
		}
		from = until
	}
	return nil
}

// Work counts what the engine has done so far.
func (e *Engine) Work() *engine.Work { return &e.work }
