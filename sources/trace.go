package sources

import "math"

// Trace replays recorded batches in a loop, each copy from a random offset.
type Trace struct {
	// Times, in order, and Sizes hold one record each per index.
	Times, Sizes []float64
	// Rho, if above the mean rate, is the rate of the bucket that Envelope fits.
	Rho float64
}

func (Trace) source() {}

// Period is the length of the loop: the recording, and then one mean gap
// between records, so that the last record does not fall on the first.
func (s Trace) Period() float64 {
	n := float64(len(s.Times))
	return (s.Times[len(s.Times)-1] - s.Times[0]) * n / (n - 1)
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
