package traffic

import (
	"math"

	"github.com/fluidsim/fluidsim/sim/internal/random"
	"github.com/fluidsim/fluidsim/sources"
)

func markovSource(s sources.Markov, p Profile) source {
	p.bursts(sources.Envelope(s), 0)
	p.ExponentialSize = true
	return source{p, func(_, n int) generator {
		if math.IsInf(s.Peak, 1) {
			return &exponentialBatches{size: s.Sigma, gap: s.Sigma / s.Rho / float64(n)}
		}
		return &markov{peak: s.Peak, onRate: s.Rho / s.Sigma, offRate: (s.Peak - s.Rho) / s.Sigma, copies: float64(n)}
	}}
}

// markov follows the number of copies that are on, a birth-and-death process.
type markov struct {
	peak, onRate, offRate float64
	copies, on, now       float64
	opened                bool
	rng                   *random.Stream
}

func (m *markov) reset(r Replication, rng *random.Stream) {
	m.now, m.rng, m.on, m.opened = r.Start, rng, 0, false
	for range int(m.copies) {
		if rng.Uniform()*(m.onRate+m.offRate) < m.onRate {
			m.on++
		}
	}
}

func (m *markov) next() Event {
	if m.opened {
		up := (m.copies - m.on) * m.onRate
		total := up + m.on*m.offRate
		m.now += m.rng.Exponential() / total
		m.on += math.Copysign(1, up-m.rng.Uniform()*total)
	}
	m.opened = true
	return Event{Time: m.now, Rate: m.on * m.peak}
}

// exponentialBatches is a Poisson stream of batches of exponential size.
type exponentialBatches struct {
	size, gap, now float64
	rng            *random.Stream
}

func (b *exponentialBatches) reset(r Replication, rng *random.Stream) { b.now, b.rng = r.Start, rng }

func (b *exponentialBatches) next() Event {
	b.now += b.gap * b.rng.Exponential()
	return Event{Time: b.now, Batch: b.size * b.rng.Exponential()}
}
