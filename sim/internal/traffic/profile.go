package traffic

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/fluidsim/fluidsim/sources"
	"github.com/fluidsim/fluidsim/topology"
)

// Profile gives the scales of one copy of a flow, before any shaper, from which
// the warm-up, the horizon and the step are chosen.
type Profile struct {
	Copies, Rate float64
	// Period is 0 unless the traffic repeats.
	Period float64
	// Fixed says that the copies' bursts are not placed at random, and Random that
	// something differs between replications.
	Fixed, Random bool
	// Together says that the copies do not burst independently.
	Together bool
	// Cycle is the mean time between bursts, and Sigma what one brings beyond Rate.
	Cycle, Sigma float64
	// Regulated says that no burst exceeds Sigma; ExponentialSize that its size is exponential.
	Regulated, ExponentialSize bool
	// Peak is +Inf for batches. Grain is the volume of a typical burst or batch.
	Peak, Grain float64
	// EventRate counts the events of all copies together.
	EventRate float64
}

// Profiles describes every flow of a valid network.
func Profiles(net *topology.Network) []Profile {
	groups := packetGroups(net)
	profiles := make([]Profile, len(net.Flows))
	for i, flow := range net.Flows {
		p := Profile{Copies: float64(flow.Count), Rate: flow.Source.MeanRate(), Peak: math.Inf(1), Random: true}
		switch s := flow.Source.(type) {
		case sources.OnOff:
			p.onOff(s, flow.Shape != nil)
		case sources.ExpOff:
			p.bursts(sources.Envelope(s), 0)
		case sources.Markov:
			p.bursts(sources.Envelope(s), 0)
			p.ExponentialSize = true
		case sources.Packets:
			p.packets(s, groups[i].group)
		case sources.Modulated:
			p.modulated(s)
		case sources.Trace:
			p.trace(s)
		default:
			p.Peak, p.Regulated, p.Random = p.Rate, true, false
		}
		profiles[i] = p
	}
	return profiles
}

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

func (p *Profile) onOff(s sources.OnOff, shaped bool) {
	envelope, _ := s.Envelope()
	p.bursts(envelope, s.Plateau)
	p.Period, p.Regulated = s.Period(), true
	p.Random = s.Phase == sources.Random
	p.Fixed, p.Together = !p.Random, !p.Random
	if s.Phase == sources.Aligned && !shaped {
		p.EventRate /= p.Copies
	}
}

func (p *Profile) packets(s sources.Packets, g *packetGroup) {
	p.Period, p.Cycle, p.Sigma, p.Grain = g.period(), g.period(), s.Sigma+s.Packet, s.Packet
	p.Regulated, p.Together = true, true
	p.Random, p.Fixed = g.randomClocks > 0, g.randomClocks < len(g.clocks)
	p.EventRate = p.Copies * float64(g.rounds) / p.Period
}

func (p *Profile) trace(s sources.Trace) {
	s.Rho = 0
	envelope, _ := s.Envelope()
	p.Period, p.Cycle, p.Sigma, p.Regulated = s.Period(), s.Period(), envelope.Sigma, true
	p.Grain = floats.Sum(s.Sizes) / float64(len(s.Sizes))
	p.EventRate = p.Copies * float64(len(s.Times)) / p.Period
}

// modulated matches the source's long-run variance with bursts of exponential size.
func (p *Profile) modulated(s sources.Modulated) {
	stationary, mean := s.Stationary(), p.Rate*s.Slot
	n := len(stationary)
	excess := make([]float64, n)
	variance, largest := 0.0, 0.0
	for state, outcomes := range s.Arrivals {
		for _, o := range outcomes {
			excess[state] += o.Probability * (o.Volume - mean)
			variance += stationary[state] * o.Probability * (o.Volume - mean) * (o.Volume - mean)
			largest = max(largest, o.Volume)
		}
	}
	// ahead solves Poisson's equation: the excess that each state has yet to bring.
	system := mat.NewDense(n, n, nil)
	for from, row := range s.Transitions {
		system.SetRow(from, floats.SubTo(make([]float64, n), stationary, row))
		system.Set(from, from, system.At(from, from)+1)
	}
	ahead := mat.NewVecDense(n, slices.Clone(excess))
	_ = ahead.SolveVec(system, mat.NewVecDense(n, excess)) // an ill-conditioned answer still gives the scale
	for state := range n {
		variance += 2 * stationary[state] * excess[state] * (ahead.AtVec(state) - excess[state])
	}
	p.EventRate, p.Grain, p.ExponentialSize = p.Copies/s.Slot, largest, true
	if mean > 0 {
		p.Sigma = max(largest, variance/(2*mean), mat.Max(ahead))
		p.Cycle = max(p.Sigma/p.Rate, 2*p.Sigma*p.Sigma*s.Slot/max(variance, largest*mean))
	}
}
