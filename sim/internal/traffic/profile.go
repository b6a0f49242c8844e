package traffic

import "github.com/fluidsim/fluidsim/sources"

// Profile gives the scales of one copy of a flow, before any shaper, from which
// the warm-up, the horizon and the step are chosen.
type Profile struct {
	Copies, Rate float64
	// Period is 0 unless the traffic repeats.
	Period float64
	// Fixed says that the copies' bursts are not placed at random, and Random that
	// something differs between replications.
	Fixed, Random bool
	// Together says that the copies do not burst independently, and Interleaved that they take turns.
	Together, Interleaved bool
	// Once says that the flow sends a single time, and has left the network within its Cycle.
	Once bool
	// Cycle is the mean time between bursts, and Sigma what one brings beyond Rate.
	Cycle, Sigma float64
	// Regulated says that no burst exceeds Sigma; ExponentialSize that its size is exponential.
	Regulated, ExponentialSize bool
	// Peak is +Inf for batches. Grain is the volume of a typical burst or batch.
	Peak, Grain float64
	// Packet is the size of every packet, for a source of packets.
	Packet float64
	// EventRate counts the events of all copies together.
	EventRate float64
	// Runs is set where grains come in runs. It may take a pass over a recording.
	Runs func() Runs
}

// source is what a kind of source gives for one flow.
type source struct {
	Profile
	// copies makes the events of n copies, from the copy first on.
	copies func(first, n int) generator
}

// bursts sets the scales of a source that sends one shape of burst.
func (p *Profile) bursts(e sources.Envelope, plateau float64) {
	p.Sigma, p.Peak, p.Grain = e.Sigma, e.Peak, e.BurstVolume()
	p.Cycle = e.BurstTime() + plateau + e.Sigma/e.Rho
	edges := 1.0
	for _, length := range []float64{e.BurstTime(), plateau} {
		if length > 0 {
			edges++
		}
	}
	p.EventRate = p.Copies * edges / p.Cycle
}
