// Package stepped simulates kernel.Lanes replications side by side, in steps of time.
//
// Sources are never visited step by step. Each change of a flow's rate is entered in
// the step where it falls, and the kernels integrate the changes, so the work is
// events + steps rather than sources × steps. Nodes hand each other changes of rate too.
package stepped

import (
	"context"
	"math"
	"slices"

	"github.com/fluidsim/fluidsim/sim/internal/engine"
	"github.com/fluidsim/fluidsim/sim/internal/kernel"
	"github.com/fluidsim/fluidsim/sim/internal/probe"
)

// Engine runs up to kernel.Lanes replications at a time.
type Engine struct {
	bank
	nodes []*node // in topological order
	// underWay is the rows that latencies keep.
	underWay float64
}

// New prepares an engine.
func New(setup engine.Setup, step float64, kernels *kernel.Set) *Engine {
	return withBundles(planBundles(setup, step), setup, step, kernels)
}

func withBundles(bundles bundles, setup engine.Setup, step float64, kernels *kernel.Set) *Engine {
	e := &Engine{bank: bank{
		setup: setup, kernels: kernels, step: step,
		warmupSteps: int(math.Ceil(setup.Warmup / step)), measuredSteps: max(1, int(math.Round(setup.Horizon/step))),
	}}
	e.blockSteps, e.needs.inputs = blockSize(setup, bundles)
	e.underWay, _ = underWay(setup, bundles, step)
	e.nodes = e.connect(bundles)
	e.needs.traces = len(e.tracers) > 0
	e.needs.follows = slices.ContainsFunc(e.nodes, func(n *node) bool { return n.parcels != nil || n.metered })
	return e
}

// Run simulates n replications, from the index first on.
func (e *Engine) Run(ctx context.Context, first, n int) ([]*probe.Sample, error) {
	if e.underWay > mostRows {
		return nil, ErrTooManyParcels
	}
	e.lanes, e.scratch = n, borrow(e.blockSteps, e.needs)
	defer func() {
		idle.Put(e.scratch)
		e.scratch = nil
	}()
	for lane := range n {
		if e.samples[lane] == nil {
			e.samples[lane], e.flows[lane] = e.setup.Form.Clone(), e.setup.Traffic(lane)
		}
		e.setup.Begin(first+lane, e.flows[lane], e.samples[lane], float64(e.measuredSteps)*e.step)
	}
	for _, node := range e.nodes {
		node.reset(&e.bank)
	}
	before := e.work.Cost()
	for at := -e.warmupSteps; at < e.measuredSteps; {
		end := min(at+e.blockSteps, e.measuredSteps)
		if at < 0 {
			end = min(end, 0)
		}
		if err := e.runBlock(ctx, at, end-at); err != nil {
			return nil, err
		}
		at = end
	}
	if err := e.runOn(ctx, before); err != nil {
		return nil, err
	}
	for _, t := range e.tracers {
		for lane := range n {
			t.report(e.samples[lane], lane, e.step)
		}
	}
	for lane := range n {
		e.samples[lane].Finish(e.flows[lane])
	}
	return e.samples[:n], nil
}

func (e *Engine) runBlock(ctx context.Context, at, steps int) error {
	e.queued = 0
	for _, node := range e.nodes {
		e.runNode(node, at, steps)
	}
	if e.underWay+float64(e.queued) > mostRows {
		return ErrTooManyParcels
	}
	return ctx.Err()
}

// runOn continues past the horizon, in ever longer blocks, until the measured fluid has left the lower queues.
func (e *Engine) runOn(ctx context.Context, costAtStart float64) error {
	at, steps, limit := e.measuredSteps, shortestBlock, engine.RunOnLimit(costAtStart, e.work.Cost())
	for _, n := range e.nodes {
		for ; n.yields && at-n.parcels.held() < e.measuredSteps; at, steps = at+steps, min(2*steps, e.blockSteps) {
			if e.work.Cost() > limit {
				return engine.StarvedError{Queue: e.setup.Net.Queues[n.index]}
			}
			if err := e.runBlock(ctx, at, steps); err != nil {
				return err
			}
		}
	}
	return nil
}

// Work counts what the engine has done so far.
func (e *Engine) Work() *engine.Work { return &e.work }

// LeastCost is the nanoseconds that one replication takes at the least, with a step.
func LeastCost(setup engine.Setup, step float64) float64 {
	var perStep engine.Work
	bundles := planBundles(setup, step)
	for _, q := range setup.Net.Queues {
		perStep[engine.QueueStep] += float64(min(1, len(q.Hops)))
		for _, hop := range q.Hops {
			streams := bundles.streams(hop.Flow)
			if perStep[engine.WeighStep] += float64(streams); sendsParcels(setup, q) {
				perStep[engine.LookupStep] += float64(streams * max(len(hop.Children), min(q.Rank, 1)))
			}
		}
	}
	return perStep.Cost() * (setup.Warmup + setup.Horizon) / step / kernel.Lanes
}
