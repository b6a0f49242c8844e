package stepped

import (
	"errors"

	"github.com/fluidsim/fluidsim/internal/model"
	"github.com/fluidsim/fluidsim/sim/internal/engine"
	"github.com/fluidsim/fluidsim/sim/internal/kernel"
)

// ErrTooManyParcels reports a step so short that the fluid queued and under way does not fit in memory.
var ErrTooManyParcels = errors.New("waits or latencies last for more steps than the stepped engine can hold; use a longer step, or the exact engine")

const (
	// mostRows limits the rows that an engine keeps from block to block, to 128 MB.
	mostRows = 1 << 21
	// linesShare is the part of them that a free choice of step spends on latencies.
	linesShare = 0.25
	// mostQueuedSteps is the settling time up to which the queued parcels, which every block
	// copies, cost about as much as the block's own at the worst. A short pilot would not see more.
	mostQueuedSteps = 1 << 16

	longestBlock, shortestBlock = kernel.MostSteps, 16
	// scratchSteps limits the steps of a block for all the flows of a node together, and lineSteps for all lines.
	scratchSteps, lineSteps = 1 << 17, 1 << 19
)

// sendsParcels says how a queue hands its fluid on. Links rest on a service that never
// slows, which a lower priority does not have.
func sendsParcels(setup engine.Setup, q *model.Queue) bool { return setup.Parcels || q.Rank > 0 }

// Suits reports whether a step keeps few enough parcels to be chosen, for queues that settle in a time.
func Suits(setup engine.Setup, step, settling float64) bool {
	bundles := planBundles(setup, step)
	rows, follows := underWay(setup, bundles, step)
	return !follows || rows+stretchesUnderWay(setup, bundles) <= linesShare*mostRows && settling/step <= mostQueuedSteps
}

// stretchesUnderWay is about how many latencies keep, at one for each event.
func stretchesUnderWay(setup engine.Setup, bundles bundles) (stretches float64) {
	for _, hop := range setup.Net.Hops {
		if flow := hop.Flow.Index; bundles[flow] != nil && hop.Parent != nil {
			stretches += kernel.Lanes * setup.Profiles[flow].EventRate * setup.Transit(hop.Parent.Queue)
		}
	}
	return stretches
}

// underWay is the most rows that latencies keep on lines, and whether any fluid is followed through a queue.
func underWay(setup engine.Setup, bundles bundles, step float64) (rows float64, follows bool) {
	add := func(hop *model.Hop, perStep int) {
		rows, follows = rows+float64(perStep*bundles.streams(hop.Flow))*setup.Transit(hop.Queue)/step, true
	}
	for _, hop := range setup.Net.Hops {
		if len(hop.Children) > 0 && sendsParcels(setup, hop.Queue) {
			add(hop, 2*len(hop.Children))
		}
	}
	for _, path := range setup.Net.Paths {
		if setup.Form.Paths[path.Index].Wait.On {
			for _, hop := range path.Hops {
				add(hop, 1)
			}
		}
	}
	return rows, follows || setup.Net.HasPriorities()
}

// blockSize gives the steps of a block, and the most inputs of a queue.
func blockSize(setup engine.Setup, bundles bundles) (steps, widest int) {
	lines := 0
	for _, q := range setup.Net.Queues {
		inputs := bundles.inputs(q)
		widest = max(widest, len(inputs))
		for _, hop := range inputs {
			if sendsParcels(setup, q) {
				lines += bundles.streams(hop.Flow) * len(hop.Children)
			}
		}
	}
	return max(min(scratchSteps/max(widest, 1), lineSteps/max(lines, 1), longestBlock), shortestBlock), widest
}
