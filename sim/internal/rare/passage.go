package rare

import (
	"math"

	"github.com/fluidsim/fluidsim/sim/internal/random"
	"github.com/fluidsim/fluidsim/sim/internal/threshold"
)

// passage is the classical change of measure for Markov traffic: the one tilt ξ
// under which exp(ξ·(A(t) − ct)) neither grows nor decays. The queue then drifts
// up, and a sample ends when it passes the level.
type passage struct {
	*queue
	xi      float64
	chains  []chain
	batches []poisson
	// senders are picked by the running sums of their tilted shares.
	senders    []tiltedSender
	cumulative []float64
	// logStart is the part of a weight that undoes the tilt of the first state.
	logStart float64
	// logCeiling limits every weight.
	logCeiling float64
}

// tiltedSender is a chain of which one copy begins in a burst, or a place in a batch, or neither.
type tiltedSender struct {
	chain int
	batch *ownBatch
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

// tryPassage returns no method where it does not apply or its weights
// could be wild. They are when many sources fill a small buffer. uniform says that
// the weights are nearly all alike, so that their spread says little about the rare other ones.
func tryPassage(q *queue, senders []sender, rarest float64) (e estimator, uniform bool) {
	if len(q.classes) > threshold.MostPassageClasses {
		return e, false
	}
	p, drift := newPassage(q, senders)
	// Even a low level can take as long to reach as one of 1/ξ.
	if p == nil || p.logCeiling < -rarest || q.events((q.level+1/p.xi)/drift) > maxEvents {
		return e, false
	}
	seen, alike := map[float64]int{}, 0
	found := trial(p, 0, 1, func(weight float64) {
		seen[weight]++
		alike = max(alike, seen[weight])
	})
	e.preparation = found.samples * found.nanoseconds
	if math.Exp(p.logCeiling) < threshold.HeaviestWeight*found.mean && found.effective() >= threshold.PassageEffective {
		e.method, e.pilot = p, found
	}
	return e, float64(alike) >= threshold.AlikeWeights*found.samples
}

// newPassage also returns the upward drift under the tilt. It returns nil for
// traffic that is not all Markov or Poisson.
func newPassage(q *queue, senders []sender) (p *passage, drift float64) {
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
	// Each class as a sender, and the factor by which the tilt favours it as one.
	as, favour := map[int]tiltedSender{noClass: {chain: noClass}}, map[int]float64{noClass: 1}
	by := tilt{theta: p.xi}
	for i, c := range q.classes {
		n := float64(c.count)
		switch m := c.model.(type) {
		case markov:
			boost := 1 + m.spectrum(by).growth/m.start
			tilted := markov{start: m.start * boost, stop: m.stop / boost, peak: m.peak}
			p.chains = append(p.chains, chain{markov: tilted, count: c.count,
				onAtFirst: tilted.start / (tilted.start + m.stop), logBoost: math.Log(boost)})
			meanBoost := (tilted.start + m.stop) / (m.start + m.stop)
			p.logStart += n * math.Log(meanBoost)
			as[i], favour[i] = tiltedSender{chain: len(p.chains) - 1}, boost/meanBoost
			drift += n * m.peak * tilted.start / (tilted.start + tilted.stop)
			cheapest = min(cheapest, math.Log(boost)/m.peak)
		case poisson:
			tilted, own := m.under(c.count, by), ownBatch{m.size, m.varied, p.xi}
			as[i], favour[i] = tiltedSender{noClass, &own}, math.Exp(own.logMGF(by, 0))
			p.batches = append(p.batches, tilted)
			drift += tilted.frequency * tilted.size
			cheapest = 0
		}
	}
	sum := 0.0
	for _, s := range senders {
		sum += s.share * favour[s.class]
		p.senders, p.cumulative = append(p.senders, as[s.class]), append(p.cumulative, sum)
	}
	p.logStart += math.Log(sum)
	// Fluid passes the level only while it comes faster than it is served.
	p.logCeiling = p.logStart - p.xi*q.level - cheapest*(q.capacity-q.steady)
	fastest := q.steady
	for _, c := range p.chains {
		fastest += float64(c.count) * c.peak
	}
	p.logCeiling += math.Log(q.worth(fastest, len(p.batches) > 0))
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
				growth += float64(c.count) * m.spectrum(tilt{theta: theta}).growth
			} else {
				growth += float64(c.count) * c.logMGF(tilt{theta: theta}, 1)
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

// cost is the rough time, in nanoseconds, of a sample with so many events.
func (p *passage) cost(events float64) float64 {
	const start, eachEvent, eachClass, eachCopy, eachCopyOn = 100, 30, 4, 3, 12
	cost := start + events*(eachEvent+eachClass*float64(len(p.classes)))
	for _, c := range p.chains {
		cost += float64(c.count) * min(eachCopyOn*c.onAtFirst, eachCopy)
	}
	return cost
}

func (p *passage) sample(r *random.Stream) outcome {
	from, excess := p.senders[pick(p.cumulative, r)], 0.0
	for i := range p.chains {
		if c := &p.chains[i]; i == from.chain {
			c.on = 1 + binomial(c.count-1, c.onAtFirst, r)
		} else {
			c.on = binomial(c.count, c.onAtFirst, r)
		}
	}
	if from.batch != nil {
		excess = from.batch.ahead(r)
	}
	rate, frequency := p.rates()
	worth, events := p.worth(rate, from.batch != nil), 0.0
	for ; worth > 0 && excess <= p.level; events++ {
		if excess += p.drift(rate) * exponential(r) / frequency; excess > p.level {
			excess = p.level
			break
		}
		if excess < p.level-p.buffer {
			worth = 0
		}
		excess += p.jump(r.Uniform()*frequency, r)
		rate, frequency = p.rates()
	}
	o := outcome{nanoseconds: p.cost(events)}
	if worth > 0 {
		o.weight = worth * p.weight(excess)
	}
	return o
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
