package sources

import (
	"math"

	"gonum.org/v1/gonum/mat"
)

// Modulated is a Markov chain that moves once a slot and sends, in each slot,
// a volume drawn from the distribution of its state.
type Modulated struct {
	// Slot is the length of a slot, and must be the network's.
	Slot float64
	// Transitions[i][j] is the probability of moving from state i to state j.
	Transitions [][]float64
	// Arrivals[i] is the distribution of the volume of a slot spent in state i.
	Arrivals [][]Outcome
}

// Outcome is one volume that a slot can bring.
type Outcome struct {
	Volume, Probability float64
}

func (Modulated) source() {}

// MeanRate is the stationary mean volume of a slot, divided by its length.
func (s Modulated) MeanRate() float64 {
	volume := 0.0
	for state, p := range s.Stationary() {
		for _, o := range s.Arrivals[state] {
			volume += p * o.Probability * o.Volume
		}
	}
	return volume / s.Slot
}

// Envelope reports none.
func (Modulated) Envelope() (Envelope, bool) { return Envelope{}, false }

// Stationary is the chain's stationary distribution, or nil if it has several.
func (s Modulated) Stationary() []float64 {
	n := len(s.Transitions)
	balance := mat.NewDense(n, n, nil)
	for from, row := range s.Transitions {
		for to, p := range row {
			if to != from {
				balance.Set(to, from, p)
				balance.Set(from, from, balance.At(from, from)-p)
			}
		}
	}
	// One balance equation is redundant; the sum to one takes its place.
	for state := range n {
		balance.Set(0, state, 1)
	}
	unit := mat.NewVecDense(n, nil)
	unit.SetVec(0, 1)
	var solution mat.VecDense
	if solution.SolveVec(balance, unit) != nil {
		return nil
	}
	p := solution.RawVector().Data
	for state := range p {
		p[state] = math.Max(0, p[state])
	}
	return p
}
