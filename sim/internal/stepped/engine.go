// Package stepped simulates kernel.Lanes replications side by side, in steps of time.
//
// Sources are never visited step by step. Each change of a flow's rate is entered in
// the step where it falls, and the kernels integrate the changes, so the work is
// events + steps rather than sources × steps. Nodes hand each other changes of rate too.
package stepped

import (
	"context"
	"math"

	"github.com/fluidsim/fluidsim/sim/internal/kernel"
	"github.com/fluidsim/fluidsim/sim/internal/measure"
	"github.com/fluidsim/fluidsim/sim/internal/traffic"
	"github.com/fluidsim/fluidsim/topology"
)

// Engine runs up to kernel.Lanes replications at a time.
type Engine struct {
	setup   measure.Setup
	kernels *kernel.Set
	step    float64
	// The steps run from −warmupSteps to measuredSteps, blockSteps at a time.
	warmupSteps, measuredSteps, blockSteps int

	flows   [kernel.Lanes][]*traffic.Flow
	samples [kernel.Lanes]*measure.Sample
	lanes   int     // in use
	nodes   []*node // in topological order
	scratch scratch
	cost    float64
}

// scratch is the memory that all nodes use in turn, so that it stays in cache.
type scratch struct {
	block   kernel.Block
	changes []kernel.Change
	inputs  [][]kernel.Step
	// total sums all inputs but the last, and silence stands in for those of a lone flow.
	total, silence []kernel.Step
	// dropped is what a buffer writes, and noDrops stands in for it elsewhere.
	dropped, noDrops []kernel.Row
	rows             []kernel.Row
	changed          []uint16
	sums             [2]kernel.Row
}

const (
	longestBlock, shortestBlock = 512, 16
	// scratchSteps limits the steps held for all the flows of a node together.
	scratchSteps = 1 << 17
)

// New prepares an engine.
func New(setup measure.Setup, step float64, kernels *kernel.Set) *Engine {
	e := &Engine{
		setup: setup, kernels: kernels, step: step,
		warmupSteps: int(math.Ceil(setup.Warmup / step)), measuredSteps: max(1, int(math.Round(setup.Horizon/step))),
	}
	widest := 1
	for _, node := range setup.Form.Nodes {
		widest = max(widest, len(node.Hops))
	}
	e.blockSteps = min(max(scratchSteps/widest, shortestBlock), longestBlock)
	e.scratch = newScratch(e.blockSteps, widest)
	e.connect()
	return e
}

func newScratch(steps, inputs int) scratch {
	rows := func(n int) []kernel.Row { return make([]kernel.Row, n) }
	s := scratch{
		block:   kernel.Block{Backlog: rows(steps + 1), Found: rows(steps)},
		changes: make([]kernel.Change, steps), total: make([]kernel.Step, steps), silence: make([]kernel.Step, steps),
		dropped: rows(steps), noDrops: rows(steps), rows: rows(steps + 1), changed: make([]uint16, steps+3),
	}
	for range inputs {
		s.inputs = append(s.inputs, make([]kernel.Step, steps))
	}
	return s
}

// connect builds the nodes, and the links between them.
func (e *Engine) connect() {
	net := e.setup.Net
	hops, links, repeats := net.Hops(), make([]*link, len(net.Flows)), e.planRepeats()
	for _, i := range net.Order() {
		if len(hops[i]) == 0 {
			continue
		}
		spec := net.Nodes[i]
		n := &node{index: i, unit: spec.Capacity * e.step, form: &e.setup.Form.Nodes[i], inputs: make([]input, len(hops[i]))}
		n.limit, n.perJump = float32(spec.Limit()/n.unit), float32(spec.Capacity/e.largestJump(hops[i]))
		for h, hop := range hops[i] {
			in := &n.inputs[h]
			if hop.From < 0 {
				source := newSource(e, hop.Flow)
				in.feed, in.repeat, in.quantum = source, repeats[hop.Flow], float32(source.quantum/spec.Capacity)
			} else {
				in.feed, in.quantum = links[hop.Flow], float32(net.Nodes[hop.From].Capacity/spec.Capacity/fullRate)
			}
			if hop.To >= 0 {
				in.onward = &link{transit: (spec.Latency + spec.Propagation) / e.step, end: float64(e.measuredSteps)}
				links[hop.Flow] = in.onward
			}
		}
		e.nodes = append(e.nodes, n)
	}
}

// largestJump is the most by which one event can raise the rate into a node.
func (e *Engine) largestJump(hops []topology.Hop) float64 {
	jump := 0.0
	for _, hop := range hops {
		switch p := e.setup.Profiles[hop.Flow]; {
		case hop.From >= 0:
			jump = max(jump, e.setup.Net.Nodes[hop.From].Capacity)
		case p.Fixed: // may coincide with any other
			return math.Inf(1)
		default:
			jump = max(jump, p.Peak)
		}
	}
	return jump
}

// Run simulates n replications, from the index first on.
func (e *Engine) Run(ctx context.Context, first, n int) ([]*measure.Sample, error) {
	e.lanes = n
	for lane := range n {
		if e.samples[lane] == nil {
			e.samples[lane], e.flows[lane] = e.setup.Form.Clone(), e.setup.Traffic(lane)
		}
		e.setup.Begin(first+lane, e.flows[lane], e.samples[lane], float64(e.measuredSteps)*e.step)
	}
	for _, node := range e.nodes {
		node.reset()
	}
	for at := -e.warmupSteps; at < e.measuredSteps; {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		end := min(at+e.blockSteps, e.measuredSteps)
		if at < 0 {
			end = min(end, 0)
		}
		for _, node := range e.nodes {
			e.runNode(node, at, end-at)
		}
		at = end
	}
	for lane := range n {
		e.samples[lane].Finish(e.flows[lane])
	}
	return e.samples[:n], nil
}

// Cost weighs the work done by nanoseconds that were measured once, with AVX-512.
func (e *Engine) Cost() float64 { return e.cost }

// The nanoseconds of a step in all lanes, and of one change of rate.
const (
	queueCost, inputCost, weighCost, levelCost, shareCost = 4, 2.2, 0.8, 5, 3
	edgeCost, eventCost, linkCost                         = 3.5, 22, 40
)

// LeastCost is the nanoseconds that one replication takes at the least, with a step.
func LeastCost(setup measure.Setup, step float64) float64 {
	perStep := 0.0
	for _, hops := range setup.Net.Hops() {
		if len(hops) > 0 {
			perStep += queueCost + weighCost*float64(len(hops))
		}
	}
	return perStep * (setup.Warmup + setup.Horizon) / step / kernel.Lanes
}
