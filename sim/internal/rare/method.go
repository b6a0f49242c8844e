package rare

import (
	"github.com/fluidsim/fluidsim/sim/internal/random"
	"github.com/fluidsim/fluidsim/sim/internal/threshold"
)

const (
	// maxRarity is −log 1e-140. Squares of much smaller weights would underflow.
	maxRarity = 322
	// maxEvents in one past keeps a sample within a fifth of a second.
	maxEvents = 4e6
)

// A method draws pasts under a change of measure.
type method interface {
	sample(r *random.Stream) outcome
	// clone shares everything but scratch space.
	clone() method
}

// outcome is what one past gave.
type outcome struct {
	// weight is the likelihood ratio, times the past's worth, if it passed the level; else zero.
	weight float64
	// nanoseconds is the rough time that it took.
	nanoseconds float64
}

// pilot is what a short trial of a method found. Its samples choose and tune
// the method, and are no part of any estimate.
type pilot struct {
	// mean is that of the weights, and relativeVariance their variance divided by its square.
	mean, relativeVariance float64
	// nanoseconds is the mean time of a sample.
	samples, nanoseconds float64
}

// effective is the number of equal weights that would have told as much.
func (p pilot) effective() float64 { return p.samples / (1 + p.relativeVariance) }

// trial draws samples from a stream of its own, and calls hit after each that overflows.
// size multiplies the usual number of samples.
func trial(m method, round int, size float64, hit func(weight float64)) pilot {
	const purpose = 0x70696c6f74 // "pilot"
	var r random.Stream
	r.Seed(0, purpose, uint64(round))
	var n, sum, squares, spent float64
	for ; n < threshold.MostTrialSamples*size && (n < threshold.LeastTrialSamples*size || spent < threshold.TrialNanoseconds*size); n++ {
		o := m.sample(&r)
		sum, squares, spent = sum+o.weight, squares+o.weight*o.weight, spent+o.nanoseconds
		if o.weight > 0 {
			hit(o.weight)
		}
	}
	return pilot{mean: sum / n, relativeVariance: n*squares/(sum*sum) - 1, samples: n, nanoseconds: spent / n}
}

// estimator draws weights whose mean is the chance of one event.
type estimator struct {
	method // nil if the event is impossible
	pilot
	// lumpy says that the search had to tell numbers of bursts apart.
	lumpy bool
	// preparation is the rough time, in nanoseconds, that the search and the trials took.
	preparation float64
}
