package rare

import (
	"math"

	"github.com/fluidsim/fluidsim/sim/internal/random"
)

// passage is the classical change of measure for Markov traffic: the one tilt ξ
// under which exp(ξ·(A(t) − ct)) neither grows nor decays. The queue then drifts
// up, and a sample ends when it passes the level.
type passage struct {
	*queue
	xi      float64
	chains  []chain
	batches []poisson
	// logStart is the part of a weight that undoes the tilt of the first state.
	logStart float64
	// logCeiling limits every weight.
	logCeiling float64
}

// chain is a class of Markov sources at its tilted rates.
type chain struct {
	markov
	count int
	// onAtFirst is the chance that a copy starts in a burst.
	onAtFirst float64
	// logBoost is how much more overflow a copy in a burst promises than a silent one.
	logBoost float64
	// on is the state of the present sample.
	on int
}

// tryPassage returns the method, or nil where it does not apply or its weights
// could be wild. They are when many sources fill a small buffer.
func tryPassage(q *queue) (method, pilot) {
	const maxClasses, maxWeight, maxAlike = 32, 100, 0.9
	if len(q.classes) > maxClasses {
		return nil, pilot{}
	}
	p, drift := newPassage(q)
	if p == nil || p.logCeiling < -maxRarity+margin {
		return nil, pilot{}
	}
	// Even a low level can take as long to reach as one of 1/ξ.
	events := q.events((q.level + 1/p.xi) / drift)
	if events > maxEvents {
		return nil, pilot{}
	}
	samples, seen, alike := trialSize(p.cost(events)), map[float64]int{}, 0
	found := trial(p, 0, samples, func(weight float64) {
		seen[weight]++
		alike = max(alike, seen[weight])
	})
	// Weights that are nearly all alike would give an interval that misses the rare other ones.
	if math.Exp(p.logCeiling) < maxWeight*found.overflow && float64(alike) < maxAlike*float64(samples) {
		return p, found
	}
	return nil, pilot{}
}

// newPassage also returns the upward drift under the tilt. It returns nil for
// traffic that is not all Markov or Poisson.
func newPassage(q *queue) (p *passage, drift float64) {
	for _, c := range q.classes {
		switch c.model.(type) {
		case markov, poisson:
		default:
			return nil, 0
		}
	}
	p = &passage{queue: q, xi: decayRate(q)}
	drift = q.steady - q.capacity
	cheapest := math.Inf(1) // the least logBoost per unit of rate
	for _, c := range q.classes {
		n := float64(c.count)
		switch m := c.model.(type) {
		case markov:
			boost := 1 + m.spectrum(p.xi).growth/m.start
			tilted := markov{start: m.start * boost, stop: m.stop / boost, peak: m.peak}
			p.chains = append(p.chains, chain{markov: tilted, count: c.count,
				onAtFirst: tilted.start / (tilted.start + m.stop), logBoost: math.Log(boost)})
			p.logStart += n * math.Log((tilted.start+m.stop)/(m.start+m.stop))
			drift += n * m.peak * tilted.start / (tilted.start + tilted.stop)
			cheapest = min(cheapest, math.Log(boost)/m.peak)
		case poisson:
			tilted := m.tilted(c.count, p.xi)
			p.batches = append(p.batches, tilted)
			drift += tilted.frequency * tilted.size
			cheapest = 0
		}
	}
	// Fluid passes the level only while it comes faster than it is served.
	p.logCeiling = p.logStart - p.xi*q.level - cheapest*(q.capacity-q.steady)
	if !(drift > 0) {
		return nil, 0
	}
	return p, drift
}

// decayRate finds ξ to the last digit, by bisection.
func decayRate(q *queue) float64 {
	decays := func(theta float64) bool {
		growth := theta * (q.steady - q.capacity)
		for _, c := range q.classes {
			if m, fluid := c.model.(markov); fluid {
				growth += float64(c.count) * m.spectrum(theta).growth
			} else {
				growth += float64(c.count) * c.logMGF(theta, 1)
			}
		}
		return growth < 0
	}
	low, high := 0.0, 1/q.classes[0].bucket.Sigma
	for decays(high) {
		low, high = high, 2*high
	}
	for middle := (low + high) / 2; low < middle && middle < high; middle = (low + high) / 2 {
		if decays(middle) {
			low = middle
		} else {
			high = middle
		}
	}
	return low
}

func (p *passage) clone() method {
	clone := *p
	clone.chains = append([]chain(nil), p.chains...)
	return &clone
}

func (p *passage) cost(events float64) float64 {
	cost := 100 + events*(30+4*float64(len(p.classes)))
	for _, c := range p.chains {
		cost += 3 * float64(c.count) * min(4*c.onAtFirst, 1)
	}
	return cost
}

func (p *passage) sample(r *random.Stream) outcome {
	for i := range p.chains {
		c := &p.chains[i]
		c.on = binomial(c.count, c.onAtFirst, r)
	}
	var o outcome
	o.rate, _ = p.rates()
	for excess := 0.0; ; o.events++ {
		rate, frequency := p.rates()
		excess += p.drift(rate) * exponential(r) / frequency
		if excess < p.level-p.buffer {
			return o
		}
		if excess > p.level {
			o.weight = p.weight(p.level)
			return o
		}
		if excess += p.jump(r.Uniform()*frequency, r); excess > p.level {
			o.weight = p.weight(excess)
			return o
		}
	}
}

// rates gives the offered rate and the frequency of events in the present state.
func (p *passage) rates() (rate, frequency float64) {
	rate = p.steady
	for i := range p.chains {
		c := &p.chains[i]
		rate += float64(c.on) * c.peak
		frequency += float64(c.count-c.on)*c.start + float64(c.on)*c.stop
	}
	for _, b := range p.batches {
		frequency += b.frequency
	}
	return rate, frequency
}

// jump carries out the event that lies at u among the frequencies, and returns its batch.
func (p *passage) jump(u float64, r *random.Stream) float64 {
	for i := range p.chains {
		c := &p.chains[i]
		if u -= float64(c.count-c.on) * c.start; u < 0 {
			c.on++
			return 0
		}
		if u -= float64(c.on) * c.stop; u < 0 {
			c.on--
			return 0
		}
	}
	for _, b := range p.batches {
		if u -= b.frequency; u < 0 {
			return b.batch(r)
		}
	}
	return 0
}

// weight is the likelihood ratio of a past that has come to the given excess.
func (p *passage) weight(excess float64) float64 {
	logWeight := p.logStart - p.xi*excess
	for _, c := range p.chains {
		logWeight -= float64(c.on) * c.logBoost
	}
	return math.Exp(logWeight)
}
