package stepped

import (
	"math"

	"github.com/fluidsim/fluidsim/sim/internal/engine"
	"github.com/fluidsim/fluidsim/sim/internal/kernel"
)

// The kernels sum one block in float32, and the samples take it from there in float64.

// stepTime is the measured time that one step stands for. It differs from the step
// where that does not divide the horizon.
func (e *bank) stepTime() float64 { return e.setup.Horizon / float64(e.measuredSteps) }

// weigh sums steps with and without weights. The results last until the next sum.
func (e *bank) weigh(steps []kernel.Step, weights []kernel.Row) (weighed, volume *kernel.Row) {
	weighed, volume = &e.scratch.sums[0], &e.scratch.sums[1]
	e.kernels.Weigh(steps, weights, weighed, volume)
	e.work[engine.WeighStep] += float64(len(steps))
	return weighed, volume
}

// above sums the fluid offered above a backlog, and leaves the share of each step
// that is admitted there in scratch.rows.
func (e *bank) above(n *node, backlog float64) (offered *kernel.Row) {
	offered = &e.scratch.sums[0]
	e.kernels.Above(&e.scratch.block, float32(backlog/n.unit), e.scratch.rows, offered)
	e.work[engine.LevelStep] += float64(len(e.scratch.block.Arrivals))
	return offered
}

func (e *bank) measureMeans(n *node) {
	b, samples := &e.scratch.block, e.samples[:e.lanes]
	areaUnit, waitUnit := n.unit*e.stepTime()/2, n.unit*e.step/2
	for lane, sample := range samples {
		sample.Queues[n.index].Area += float64(b.Area[lane]) * areaUnit
	}
	for h := range n.inputs {
		found, offered := e.weigh(n.inputs[h].steps, b.Found)
		for lane, sample := range samples {
			hop := &sample.Hops[n.inputs[h].hop]
			hop.Waited += float64(found[lane]) * waitUnit
			hop.Offered += float64(offered[lane]) * n.unit
		}
		if !n.buffered() {
			continue
		}
		lost, _ := e.weigh(n.inputs[h].steps, b.Dropped)
		for lane, sample := range samples {
			sample.Hops[n.inputs[h].hop].Lost += float64(lost[lane]) * n.unit
		}
	}
}

func (e *bank) measureLevels(n *node) {
	samples := e.samples[:e.lanes]
	for i, level := range n.form.Backlog.Levels {
		b, steps := &e.scratch.block, &e.scratch.sums[0]
		e.kernels.Overflow(b.Backlog[1:len(b.Arrivals)+1], float32(level/n.unit), steps)
		e.work[engine.WeighStep] += float64(len(b.Arrivals))
		for lane, sample := range samples {
			sample.Queues[n.index].Backlog.Above[i] += float64(steps[lane]) * e.stepTime()
		}
	}
	for i, level := range n.form.Found.Levels {
		offered := e.above(n, level)
		for lane, sample := range samples {
			sample.Queues[n.index].Found.Above[i] += float64(offered[lane]) * n.unit
		}
	}
	// The node and each of its flows watch the same waits.
	for i, wait := range n.form.Wait.Levels {
		if wait < 0 { // all fluid waits longer
			wait = math.Inf(-1)
		}
		e.above(n, wait/e.step*n.unit)
		for h := range n.inputs {
			late, _ := e.weigh(n.inputs[h].steps, e.scratch.rows)
			for lane, sample := range samples {
				volume := float64(late[lane]) * n.unit
				sample.Queues[n.index].Wait.Above[i] += volume
				sample.Hops[n.inputs[h].hop].Wait.Above[i] += volume
			}
		}
	}
}
