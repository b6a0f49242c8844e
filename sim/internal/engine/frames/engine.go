// Package frames is the exact engine for runs that measure only means and losses, where few flows
// arrive at once. Fluid travels as whole frames, and one that meets no other passes a node in one stroke.
package frames

import (
	"context"
	"slices"

	"github.com/fluidsim/fluidsim/internal/model"
	"github.com/fluidsim/fluidsim/sim/internal/engine"
	"github.com/fluidsim/fluidsim/sim/internal/probe"
	"github.com/fluidsim/fluidsim/sim/internal/threshold"
	"github.com/fluidsim/fluidsim/sim/internal/traffic"
)

const (
	// mostSending is the mean number of flows that may send into a queue at once. Each event visits them all.
	mostSending = 4
	// mostTurns is how long a frame may take to the next node, which sorts it again in every turn.
	mostTurns = 8
)

// Suits reports whether the engine can run a setup, whose queues have a relaxation time, and is the quicker for it.
func Suits(s engine.Setup, relaxation float64) bool {
	// A turn keeps all its events, which must therefore not come in runs.
	if s.Net.Spec.Slot > 0 || !s.Form.OnlySums() || slices.ContainsFunc(s.Profiles, func(p traffic.Profile) bool { return p.Runs != nil }) {
		return false
	}
	turn := s.Turn()
	return !slices.ContainsFunc(s.Net.Queues, func(q *model.Queue) bool {
		sending, sends := 0.0, false
		for _, hop := range q.Hops {
			sends = sends || len(hop.Children) > 0
			if p := &s.Profiles[hop.Flow.Index]; p.Together || p.EventRate == 0 || hop.Flow.Shape != nil {
				sending++
			} else {
				sending += min(1, p.Copies*p.Rate/p.Peak)
			}
		}
		return q.Rank > 0 || sending > mostSending || sends && relaxation/threshold.Forgetting+s.Transit(q) > mostTurns*turn
	})
}

// Engine runs one replication at a time.
type Engine struct {
	setup   engine.Setup
	flows   []*traffic.Flow
	sources []source
	queues  []queue // in the order of the model
	samples []*probe.Sample
	turn    float64
	sorter  sorter
	work    engine.Work
}

// New prepares an engine for a setup that Suits it.
func New(setup engine.Setup) *Engine {
	net, sample := setup.Net, setup.Form.Clone()
	e := &Engine{setup: setup, flows: setup.Traffic(0), queues: make([]queue, len(net.Queues)), samples: []*probe.Sample{sample}, turn: setup.Turn()}
	all := &hops{sums: sample.Hops, firstOutlet: []int32{0}}
	for i, q := range net.Queues {
		e.queues[i] = queue{
			capacity: q.Capacity, slowness: 1 / q.Capacity, limit: q.Limit(), transit: setup.Transit(q), instant: setup.Instant(),
			sample: &sample.Queues[i], hops: all, work: &e.work,
		}
	}
	outletTo := func(hop *model.Hop) outlet { return outlet{&e.queues[hop.Queue.Index].inbox, int32(hop.Index)} }
	for _, hop := range net.Hops {
		if hop.Parent == nil {
			e.sources = append(e.sources, source{flow: e.flows[hop.Flow.Index], outlet: outletTo(hop)})
		}
		for _, next := range hop.Children {
			e.queues[hop.Queue.Index].sends, all.outlets = true, append(all.outlets, outletTo(next))
		}
		all.firstOutlet = append(all.firstOutlet, int32(len(all.outlets)))
	}
	return e
}

// Run simulates the replication first; n must be 1.
func (e *Engine) Run(ctx context.Context, first, _ int) ([]*probe.Sample, error) {
	start, end := -e.setup.Warmup, e.setup.Horizon
	e.setup.Begin(first, e.flows, e.samples[0], end)
	for i := range e.sources {
		e.sources[i].reset(start)
	}
	for i := range e.queues {
		e.queues[i].reset(start)
	}
	for from := start; from < end; from += e.turn {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		if err := e.runTurn(from, min(from+e.turn, end)); err != nil {
			return nil, err
		}
	}
	e.samples[0].Finish(e.flows)
	return e.samples, nil
}

func (e *Engine) runTurn(from, until float64) error {
	for i := range e.sources {
		e.sources[i].draw(until)
	}
	before := e.work[engine.Piece]
	for i := range e.queues {
		q := &e.queues[i]
		due := e.sorter.take(&q.inbox, from, until)
		e.work[engine.Frame] += float64(len(due))
		if from < 0 {
			due = q.serve(due, min(0, until), 0)
		}
		if until > 0 {
			q.serve(due, until, 1)
		}
		if e.work[engine.Piece]-before > engine.MostPieces {
			return engine.ErrTooManyEvents
		}
	}
	return nil
}

// Work counts what the engine has done so far.
func (e *Engine) Work() *engine.Work { return &e.work }
