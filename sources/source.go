// Package sources describes traffic: what one copy of a flow sends, and the
// envelope that it keeps to.
//
// Volumes, times and rates are plain numbers in any consistent units.
// A peak rate of math.Inf(1) means that a burst arrives at once, as a batch.
package sources

// Source is the traffic of one copy of a flow. The types of this package are
// its only implementations, and they are used as values.
type Source interface {
	// MeanRate is the long-run rate of one copy.
	MeanRate() float64
	// Envelope is a leaky bucket that every sample path keeps to, if there is one.
	Envelope() (e Envelope, regulated bool)

	source()
}

// Envelope limits a source to min(Peak·t, Sigma + Rho·t) in any time t.
type Envelope struct {
	Sigma, Rho, Peak float64
}

// BurstTime is how long a full bucket lasts at the peak rate; zero for a batch.
func (e Envelope) BurstTime() float64 {
	if e.Sigma == 0 {
		return 0
	}
	return e.Sigma / (e.Peak - e.Rho)
}

// BurstVolume is the volume sent during BurstTime.
func (e Envelope) BurstVolume() float64 { return e.Sigma + e.Rho*e.BurstTime() }

// Phase places the copies of a periodic source in time.
type Phase int

const (
	// Random gives each copy an independent, uniform phase.
	Random Phase = iota
	// Aligned starts a burst of every copy when measuring begins.
	Aligned
	// Interleaved spreads a flow's copies evenly, from when measuring begins.
	Interleaved
)
