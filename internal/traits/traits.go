// Package traits describes each kind of source once, for the bounds and for whatever
// else outside the simulator must tell kinds apart. It holds facts, and no arithmetic.
package traits

import "github.com/fluidsim/fluidsim/sources"

// Source is what is known of a source beyond its mean rate and envelope. The zero
// value of each field claims nothing, except that Phase claims independent copies.
type Source struct {
	// Name is that of the kind in scenarios and results.
	Name string
	// Phase is Random also for the sources that have no phase to choose.
	Phase sources.Phase
	// Periodic sources repeat one burst, a Plateau at their mean rate, and a silence.
	Periodic bool
	Plateau  float64
	// Bursts is set for a source that has no bucket because its silences are
	// exponential. The bursts are all alike, unless they are ExponentialBursts.
	Bursts            *sources.Envelope
	ExponentialBursts bool
	// FittedBucket is true if the envelope's rate may be above the mean rate.
	FittedBucket bool
	// Packets is set for a source that keeps to the worst schedule of packets.
	Packets *sources.Packets
	// SlotVolumes, if set, hold every volume that a slot can bring.
	SlotVolumes [][]sources.Outcome
}

// Of describes a source. Nil and unknown kinds have no Name, and a network with an
// unknown kind is not valid, so no kind can go undescribed.
func Of(source sources.Source) Source {
	switch s := source.(type) {
	case sources.OnOff:
		return Source{Name: "onoff", Phase: s.Phase, Periodic: true, Plateau: s.Plateau}
	case sources.Extremal: // its plateau is known once it is resolved into an OnOff
		return Source{Name: "extremal", Phase: s.Phase, Periodic: true}
	case sources.ExpOff:
		return Source{Name: "exp-off", Bursts: new(sources.Envelope(s))}
	case sources.Markov:
		return Source{Name: "markov", Bursts: new(sources.Envelope(s)), ExponentialBursts: true}
	case sources.Constant:
		return Source{Name: "constant"}
	case sources.Packets:
		return Source{Name: "packets", Phase: s.Phase, Packets: &s}
	case sources.Modulated:
		return Source{Name: "modulated", SlotVolumes: s.Arrivals}
	case sources.Trace:
		return Source{Name: "trace", FittedBucket: true}
	case sources.Schedule:
		return Source{Name: "schedule", Phase: sources.Aligned}
	}
	return Source{}
}
