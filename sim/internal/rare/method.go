package rare

import "github.com/fluidsim/fluidsim/sim/internal/random"

const (
	// maxRarity is −log 1e-140. Squares of much smaller weights would underflow.
	maxRarity = 322
	// maxEvents in one past keeps a sample within a tenth of a second.
	maxEvents = 2e6
)

// A method draws pasts under a change of measure.
type method interface {
	sample(r *random.Stream) outcome
	// clone shares everything but scratch space.
	clone() method
	// cost is the rough time, in nanoseconds, of a past with so many events.
	cost(events float64) float64
}

// outcome is what one past gave.
type outcome struct {
	// weight is the likelihood ratio if the backlog is above the level, else zero.
	weight float64
	// rate is the offered rate now.
	rate   float64
	events int
}

// pilot is what a short trial of a method found. Its samples choose and tune
// the method, and are no part of any estimate.
type pilot struct {
	overflow, relativeVariance float64
	// events is the mean number in a past.
	events float64
}

// trialSize is how many samples of the given cost a trial can afford.
func trialSize(cost float64) int {
	const nanoseconds = 2e7
	return int(min(max(nanoseconds/cost, 50), 1000))
}

// trial draws samples from a stream of its own, and calls hit after each that overflows.
func trial(m method, round, samples int, hit func(weight float64)) pilot {
	const purpose = 0x70696c6f74 // "pilot"
	var r random.Stream
	r.Seed(0, purpose, uint64(round))
	var sum, squares, events float64
	for range samples {
		o := m.sample(&r)
		sum, squares, events = sum+o.weight, squares+o.weight*o.weight, events+float64(o.events)
		if o.weight > 0 {
			hit(o.weight)
		}
	}
	n := float64(samples)
	return pilot{overflow: sum / n, relativeVariance: n*squares/(sum*sum) - 1, events: events / n}
}
