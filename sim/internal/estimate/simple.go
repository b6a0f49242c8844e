package estimate

import (
	"math"

	"github.com/fluidsim/fluidsim/sim/internal/tally"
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
