package sources

import "math"

// Packets sends packets of size Packet through a bucket of Sigma/Packet tokens,
// which gains one every Packet/Rho, on the schedule that is worst for the mean
// wait at its first node.
//
// All copies with the same Sigma, Rho and Packet that enter at one node empty
// their buckets together, even across flows. Phase places only their token clocks.
type Packets struct {
	Sigma, Rho, Packet float64
	Phase              Phase
}

func (Packets) source() {}

// MeanRate is Rho. Several copies whose token clocks are not aligned send
// somewhat less, since some lose tokens while they wait for the common burst.
func (s Packets) MeanRate() float64 { return s.Rho }

// Envelope allows one packet more than the bucket holds: a token can arrive
// just as the bucket is emptied.
func (s Packets) Envelope() (Envelope, bool) {
	return Envelope{s.Sigma + s.Packet, s.Rho, math.Inf(1)}, true
}

// Tokens is the number of whole tokens that the bucket holds.
func (s Packets) Tokens() int { return int(s.Sigma/s.Packet + 1e-9) }
