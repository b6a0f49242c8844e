package traffic

import (
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/fluidsim/fluidsim/sim/internal/random"
	"github.com/fluidsim/fluidsim/sources"
)

// modulated sends the volume of all its copies in a slot as one batch, in the
// middle of the slot, where rounding cannot move it to another.
type modulated struct {
	source     sources.Modulated
	stationary []float64
	outcomes   [][]float64 // per state, the probabilities of source.Arrivals
	states     []int       // per copy
	start      float64
	slots      float64
	rng        *random.Stream
}

func newModulated(s sources.Modulated, n int) *modulated {
	m := &modulated{source: s, stationary: s.Stationary(), states: make([]int, n)}
	for _, arrivals := range s.Arrivals {
		var probabilities []float64
		for _, outcome := range arrivals {
			probabilities = append(probabilities, outcome.Probability)
		}
		m.outcomes = append(m.outcomes, probabilities)
	}
	return m
}

func (m *modulated) reset(r Replication, rng *random.Stream) {
	m.start, m.slots, m.rng = r.Start, 0, rng
	for i := range m.states {
		m.states[i] = m.pick(m.stationary)
	}
}

func (m *modulated) next() Event {
	volume := 0.0
	for i, state := range m.states {
		volume += m.source.Arrivals[state][m.pick(m.outcomes[state])].Volume
		m.states[i] = m.pick(m.source.Transitions[state])
	}
	m.slots++
	return Event{Time: m.start + (m.slots-0.5)*m.source.Slot, Batch: volume}
}

func (m *modulated) pick(probabilities []float64) int {
	if len(probabilities) == 1 {
		return 0
	}
	u, possible := m.rng.Uniform(), 0
	for i, p := range probabilities {
		if u -= p; u < 0 {
			return i
		}
		if p > 0 {
			possible = i
		}
	}
	return possible // the probabilities fell short of 1 by rounding
}

// modulatedSource matches the source's long-run variance with bursts of exponential size.
func modulatedSource(s sources.Modulated, p Profile) source {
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
		// The runs are the largest thing that the source does, as often as explains its variance.
		runs := Runs{Rate: min(p.Rate, variance/largest/s.Slot), Volume: 2 * p.Sigma, Peak: p.Peak}
		if p.Sigma > largest {
			runs.Rate, runs.Peak = min(p.Rate, variance/(2*p.Sigma)/s.Slot), p.Rate+floats.Max(excess)/s.Slot
		}
		p.Runs = func() Runs { return runs }
	}
	return source{p, func(_, n int) generator { return newModulated(s, n) }}
}
