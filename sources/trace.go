package sources

import "math"

// Trace replays a recording in a loop, each copy from a random offset.
type Trace struct {
	// Times, in order, and Sizes hold one record each per index.
	Times, Sizes []float64
	// Rho, if above the mean rate, is the rate of the bucket that Envelope fits.
	Rho float64
	// Fluid sends each size at a steady rate until the next time, and not as a batch.
	// The times must then all differ, and the last, whose size is 0, ends the recording.
	Fluid bool
}

func (Trace) source() {}

// Period is the length of the loop. After a recording of batches comes one mean
// gap between records, so that the last record does not fall on the first.
func (s Trace) Period() float64 {
	n, span := float64(len(s.Times)), s.Times[len(s.Times)-1]-s.Times[0]
	if s.Fluid {
		return span
	}
	return span * n / (n - 1)
}

// MeanRate is the volume of one loop over its length.
func (s Trace) MeanRate() float64 {
	volume := 0.0
	for _, size := range s.Sizes {
		volume += size
	}
	return volume / s.Period()
}

// Envelope is the smallest bucket of rate Rho, or of the mean rate if that is
// higher, that the looped trace keeps to, across the seam too.
func (s Trace) Envelope() (Envelope, bool) {
	rho, period := max(s.Rho, s.MeanRate()), s.Period()
	if s.Fluid {
		return s.fluidEnvelope(rho), true
	}
	sigma, backlog, last := 0.0, 0.0, 0.0
	for loop := range 2 {
		for i, size := range s.Sizes {
			t := s.Times[i] - s.Times[0] + float64(loop)*period
			backlog, last = max(0, backlog-rho*(t-last))+size, t
			sigma = max(sigma, backlog)
		}
	}
	return Envelope{sigma, rho, math.Inf(1)}, true
}

// fluidEnvelope works from the rates, so that Sigma is positive only if Peak is above Rho.
func (s Trace) fluidEnvelope(rho float64) Envelope {
	e, backlog := Envelope{0, rho, rho}, 0.0
	for range 2 {
		for i, end := range s.Times[1:] {
			length := end - s.Times[i]
			rate := s.Sizes[i] / length
			backlog = max(0, backlog+(rate-rho)*length)
			e.Sigma, e.Peak = max(e.Sigma, backlog), max(e.Peak, rate)
		}
	}
	return e
}
