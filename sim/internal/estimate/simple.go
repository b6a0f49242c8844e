package estimate

import (
	"fmt"
	"math"

	"github.com/fluidsim/fluidsim/sim/internal/tally"
	"github.com/fluidsim/fluidsim/sim/internal/threshold"
)

// Maximum is the largest value seen, which has no interval.
type Maximum struct{}

// Estimate implements Estimator.
func (Maximum) Estimate(tallies []tally.Ratio) Estimate {
	if tallies[0].Y.Value() == 0 {
		return Estimate{Value: math.NaN()}
	}
	return Estimate{Value: tallies[0].Max}
}

// SignedMean is a mean of terms that may be negative.
type SignedMean struct{}

// Estimate implements Estimator.
func (SignedMean) Estimate(tallies []tally.Ratio) (e Estimate) {
	e.Value, e.Low, e.High = tallies[0].Interval()
	return e
}

// Deviation is a standard deviation, from the mean and the mean square distance from a Centre near it.
type Deviation struct{ Centre float64 }

// Estimate implements Estimator.
func (d Deviation) Estimate(tallies []tally.Ratio) Estimate {
	mean, _ := tallies[0].Estimate()
	root := func(square float64) float64 {
		// Below this, cancellation leaves nothing but rounding.
		if variance := square - (mean-d.Centre)*(mean-d.Centre); !(variance < 1e-14*max(square, mean*mean)) {
			return math.Sqrt(variance)
		}
		return 0
	}
	value, low, high := tallies[1].PositiveInterval()
	return Estimate{Value: root(value), Low: root(low), High: root(high)}
}

// Sampled is a probability from importance sampling, whose weights are in units of Scale.
type Sampled struct{ Scale float64 }

// Estimate implements Estimator.
func (s Sampled) Estimate(tallies []tally.Ratio) Estimate {
	t := &tallies[0]
	value, low, high := t.PositiveInterval()
	e := Estimate{Value: value * s.Scale, Low: low * s.Scale, High: high * s.Scale}
	if effective := t.EffectiveHits(); t.Hits == 0 {
		e.High, e.Note = t.UnseenChance(), "never seen, even by importance sampling; the interval is an upper limit"
	} else if effective < threshold.PoorSampleSize {
		e.Note = fmt.Sprintf("poor effective sample size: %.0f of %d samples", effective, t.N)
	}
	return e
}
