package traces

import (
	"errors"
	"fmt"
	"strings"

	"github.com/fluidsim/fluidsim/internal/input/units"
)

// Volume is the sum of the sizes.
func (t *Trace) Volume() float64 {
	volume := 0.0
	for _, size := range t.Sizes {
		volume += size
	}
	return volume
}

// Duration is the time from the first record to the last.
func (t *Trace) Duration() float64 { return t.Times[len(t.Times)-1] - t.Times[0] }

// MeanRate is Volume over Duration.
func (t *Trace) MeanRate() float64 { return t.Volume() / t.Duration() }

// Sigma is the smallest depth of a token bucket of rate rho that the trace
// conforms to: the largest backlog that it builds in a queue served at rho.
func (t *Trace) Sigma(rho float64) float64 {
	sigma, backlog, last := 0.0, 0.0, t.Times[0]
	for i, now := range t.Times {
		if !t.Fluid {
			backlog = max(0, backlog-rho*(now-last)) + t.Sizes[i]
		} else if i > 0 {
			backlog = max(0, backlog+t.Sizes[i-1]-rho*(now-last))
		}
		last = now
		sigma = max(sigma, backlog)
	}
	return sigma
}

// Peak is the highest rate of a fluid trace, and 0 for batches.
func (t *Trace) Peak() (peak float64) {
	for i := 1; t.Fluid && i < len(t.Times); i++ {
		peak = max(peak, t.Sizes[i-1]/(t.Times[i]-t.Times[i-1]))
	}
	return peak
}

// Rate is a bucket's rate: in bits per second, or as a multiple of a trace's mean rate.
type Rate struct {
	value    float64
	relative bool
}

// ParseRate reads a rate such as "2 Mbit/s", or a multiple such as "2x".
func ParseRate(text string) (Rate, error) {
	number, rate, want := strings.TrimSpace(text), Rate{}, units.Rate
	for _, times := range []string{"x", "X", "×"} {
		if factor, found := strings.CutSuffix(number, times); found {
			number, rate.relative, want = factor, true, units.Plain
			break
		}
	}
	var err error
	if rate.value, err = units.Parse(number, want); err != nil {
		return rate, fmt.Errorf("%w; give a rate such as 2Mbit/s, or a multiple of the mean such as 2x", err)
	}
	// No link is near the limits, and within them a multiple of a mean is finite and positive.
	if rate.value < 1e-30 || rate.value > 1e30 {
		return rate, errors.New("the rate must be positive: from 1e-30 to 1e30")
	}
	return rate, nil
}

// Of is the rate in bits per second, for this trace.
func (r Rate) Of(t *Trace) float64 {
	if r.relative {
		return r.value * t.MeanRate()
	}
	return r.value
}
