package stepped

import (
	"cmp"
	"math"
	"slices"

	"github.com/fluidsim/fluidsim/sim/internal/engine"
	"github.com/fluidsim/fluidsim/sim/internal/kernel"
	"github.com/fluidsim/fluidsim/sim/internal/traffic"
)

// repeat keeps the first period of a flow whose period is a whole number of steps, or very nearly,
// and serves every later one from it. Fit sees that the busiest flows have such periods.
type repeat struct {
	flow, period, block int
	first               int // its place in scratch.repeated
}

const (
	// repeatSteps limits the steps that all repeats of an engine hold, to 16 MB. One of
	// more than cachedSteps is slow to read, and must be used several times to pay.
	repeatSteps, cachedSteps = 1 << 17, 1 << 13
	// mostSlip is how far a repeat may have run ahead of its flow, or behind it, when a replication ends,
	// as a share of a step or of a burst's length if that is less. Steps blur times more than that, and no
	// source gains or loses more than that share of one burst. Random phases leave the mean rate as it is.
	mostSlip = 0.25
	// Fit tries up to fitTries steps, shorter by up to fitRange, on the fitFlows busiest flows.
	fitTries, fitRange, fitFlows = 512, 0.1, 8
)

func (r *repeat) size() int { return r.period + 2*r.block + 1 }

// view is the place of n steps, counted from the start of the warm-up, and whether
// they are there already. Step 0 is no part of the cycle: traffic begins within it.
func (r *repeat) view(s *scratch, at, n int) (steps []kernel.Step, known bool) {
	if known = at > r.period+r.block; known {
		at = 1 + (at-1)%r.period
	}
	return s.repeated[r.first+at:][:n], known
}

// planRepeats gives a repeat to each of some flows that gains from one, in their order.
func planRepeats(setup engine.Setup, flows []int, step float64, block int) (repeats []repeat) {
	steps, taken := (setup.Warmup+setup.Horizon)/step, 0
	for _, flow := range flows {
		p := &setup.Profiles[flow]
		period, slack := p.Period/step, 1e-13
		if p.Random && !p.Fixed {
			slack = max(slack, mostSlip*min(1, p.Grain/p.Peak/step)/steps)
		}
		if !(period < repeatSteps && math.Abs(period-math.Round(period)) < slack*period) {
			continue
		}
		r := repeat{flow, int(math.Round(period)), block, taken}
		uses := steps / float64(r.size())
		if gains := uses >= 4 || uses >= 1 && r.size() <= cachedSteps; gains && taken+r.size() <= repeatSteps {
			repeats, taken = append(repeats, r), taken+r.size()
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
// It goes on a little further if that lets enough of the other flows repeat too.
func Fit(setup engine.Setup, step float64) float64 {
	flows := repeatable(setup)
	if len(flows) == 0 || !slices.ContainsFunc(setup.Profiles, func(p traffic.Profile) bool { return p.Random }) {
		return setup.Horizon / math.Ceil(setup.Horizon/step)
	}
	flows = flows[:min(len(flows), fitFlows)]
	period, length := setup.Profiles[flows[0]].Period, setup.Warmup+setup.Horizon
	fewest, perStep, least := math.Ceil(period/step), LeastCost(setup, period), math.Inf(1)
	block, _ := blockSize(setup, planBundles(setup, step))
	for more := range 1 + int(min(fitRange*fewest, fitTries)) {
		parts := fewest + float64(more)
		var spared engine.Work
		for _, r := range planRepeats(setup, flows, period/parts, block) {
			spared[engine.BurstEdge] += setup.Profiles[r.flow].EventRate * (length - float64(r.size())*period/parts)
		}
		if cost := parts*perStep - spared.Cost(); cost < least {
			step, least = period/parts, cost
		}
	}
	return step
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
