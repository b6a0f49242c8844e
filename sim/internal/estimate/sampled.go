package estimate

import (
	"fmt"

	"github.com/fluidsim/fluidsim/sim/internal/tally"
	"github.com/fluidsim/fluidsim/sim/internal/threshold"
)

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
