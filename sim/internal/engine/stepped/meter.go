package stepped

import (
	"slices"

	"github.com/fluidsim/fluidsim/sim/internal/engine"
	"github.com/fluidsim/fluidsim/sim/internal/kernel"
	"github.com/fluidsim/fluidsim/sim/internal/probe"
)

// beyond is a number of steps that no wait reaches.
const beyond = 1e20

// level is what the kernels compare with, for a backlog or a wait of so many steps.
func (e *bank) level(steps float64) float32 {
	if steps < 0 { // all fluid waits longer
		return -beyond
	}
	return float32(min(max(steps, e.rounding), beyond))
}

// newMeter is nil if the gauge is off.
func (e *bank) newMeter(gauge func(*probe.Sample) *probe.Gauge) *meter {
	form := gauge(e.setup.Form)
	if !form.On {
		return nil
	}
	return &meter{gauge, e.levels(form.Levels)}
}

// levels turns waits into steps, and adds enough that nothing passes to end the last group.
func (e *bank) levels(waits []float64) (levels []float32) {
	for _, wait := range waits {
		levels = append(levels, e.level(wait/e.step))
	}
	return append(levels, slices.Repeat([]float32{beyond}, kernel.TailLevels)...)
}

// fluid is the arguments of the kernel Spread: steps, and how long they wait.
type fluid struct {
	steps   []kernel.Step
	dropped []kernel.Row
	spans   []kernel.Span
	ages    []kernel.Row
}

// spread fills scratch.ramps, and scratch.waited with their sums.
func (e *bank) spread(f fluid) {
	e.kernels.Spread(f.steps, f.dropped, f.spans, f.ages, e.scratch.ramps, &e.scratch.waited)
	e.work[engine.SpreadStep] += float64(len(f.steps))
}

// read adds a block's fluid, counted in a unit, to a meter's gauges. It leaves the sums in scratch.waited.
func (e *bank) read(m *meter, f fluid, unit float64) {
	if m == nil {
		return
	}
	s := e.scratch
	e.spread(f)
	var above [kernel.Lanes][]float64
	for lane, sample := range e.samples[:e.lanes] {
		g := m.gauge(sample)
		g.Max, above[lane] = max(g.Max, float64(s.waited.Longest[lane])*e.step), g.Above
	}
	// Few steps reach the high levels, so each group of levels sees only those that got that far.
	picks := append(s.picks[:0], s.everyStep[:len(f.steps)]...)
	for first, levels := 0, len(above[0]); first < levels && len(picks) > 0; first += kernel.TailLevels {
		e.kernels.Tail(s.ramps, picks, (*[kernel.TailLevels + 1]float32)(m.levels[first:]), &s.masses, s.changed)
		e.work[engine.TailStep] += float64(len(picks) + flushSteps)
		for lane, above := range above[:e.lanes] {
			for i := range min(kernel.TailLevels, levels-first) {
				above[first+i] += float64(s.masses[i][lane&(kernel.Lanes-1)]) * unit
			}
		}
		picks = passing(picks, s.changed)
	}
}

// flushSteps is the number of steps of Tail that take as long as adding its sums to the gauges.
const flushSteps = 24

// passing keeps the picks that passed in any lane, without a branch that could not be foreseen.
func passing(picks, passed []uint16) []uint16 {
	kept := 0
	for k, lanes := range passed[:len(picks)] {
		picks[kept] = picks[k]
		kept += (int(lanes) + 1<<kernel.Lanes - 1) >> kernel.Lanes
	}
	return picks[:kept]
}

// deliver reads the fluid that reaches the end of a path.
func (e *bank) deliver(n *node, in *input, f fluid) {
	e.read(in.whole, f, n.unit)
	sums := &e.scratch.waited
	for lane, sample := range e.samples[:e.lanes] {
		sample.Paths[in.path].Delivered += float64(sums.Mass[lane]) * n.unit
		sample.Paths[in.path].Waited += float64(sums.Waited[lane]) * n.unit * e.step / 2
	}
}
