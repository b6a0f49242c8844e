package traffic

import (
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
