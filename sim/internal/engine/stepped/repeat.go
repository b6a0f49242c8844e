package stepped

import (
	"cmp"
	"math"
	"slices"

	"github.com/fluidsim/fluidsim/sim/internal/engine"
	"github.com/fluidsim/fluidsim/sim/internal/kernel"
	"github.com/fluidsim/fluidsim/sim/internal/traffic"
)

// repeat keeps the first period of a flow whose period is a whole number of steps,
// and serves every later one from it. Fit sees that the busiest flow has such a period.
type repeat struct {
	period, block int
	first         int // its place in scratch.repeated
}

// repeatSteps limits the steps that all repeats of an engine hold, to 16 MB. One of
// more than cachedSteps is slow to read, and must be used several times to pay.
const repeatSteps, cachedSteps = 1 << 17, 1 << 13

// view is the place of n steps, counted from the start of the warm-up, and whether
// they are there already. Step 0 is no part of the cycle: traffic begins within it.
func (r *repeat) view(s *scratch, at, n int) (steps []kernel.Step, known bool) {
	if known = at > r.period+r.block; known {
		at = 1 + (at-1)%r.period
	}
	return s.repeated[r.first+at:][:n], known
}

// planRepeats gives a repeat to each flow that gains from one, the busiest first.
func (e *bank) planRepeats() []*repeat {
	repeats, taken := make([]*repeat, len(e.setup.Profiles)), &e.needs.repeatedSteps
	for _, flow := range repeatable(e.setup) {
		period := e.setup.Profiles[flow].Period / e.step
		size := math.Round(period) + float64(2*e.blockSteps+1)
		uses := float64(e.warmupSteps+e.measuredSteps) / size
		gains := uses >= 4 || uses >= 1 && size <= cachedSteps
		if math.Abs(period-math.Round(period)) < 1e-13*period && size <= float64(repeatSteps-*taken) && gains {
			repeats[flow] = &repeat{int(math.Round(period)), e.blockSteps, *taken}
			*taken += int(size)
		}
	}
	return repeats
}

// repeatable lists the flows whose traffic repeats from the start, the busiest first.
func repeatable(setup engine.Setup) []int {
	var flows []int
	for i, p := range setup.Profiles {
		if p.Period > 0 && setup.Net.Flows[i].Shape == nil {
			flows = append(flows, i)
		}
	}
	slices.SortStableFunc(flows, func(a, b int) int { return cmp.Compare(setup.Profiles[b].EventRate, setup.Profiles[a].EventRate) })
	return flows
}

// Fit shortens a step until it divides the period of the busiest flow, or else the horizon.
func Fit(setup engine.Setup, step float64) float64 {
	whole := setup.Horizon
	if flows := repeatable(setup); len(flows) > 0 && slices.ContainsFunc(setup.Profiles, func(p traffic.Profile) bool { return p.Random }) {
		whole = setup.Profiles[flows[0]].Period
	}
	return whole / math.Ceil(whole/step)
}

// FirstStep is the longest step that could be accurate: about as long as a burst
// lasts or takes to serve, and with few events in it.
func FirstStep(setup engine.Setup) float64 {
	const eventsPerStep, leastSteps = 2, 64
	step := setup.Horizon / leastSteps
	for _, q := range setup.Net.Queues {
		eventRate := 0.0
		for _, hop := range q.Hops {
			if p := setup.Profiles[hop.Flow.Index]; p.EventRate > 0 {
				eventRate += p.EventRate
				step = min(step, p.Grain/min(p.Peak, q.Capacity), eventsPerStep/eventRate)
			}
		}
	}
	// A step that divided the batches would hold the backlog on a lattice, and bias levels near it.
	return step * math.Sqrt2
}
