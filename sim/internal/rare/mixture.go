package rare

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/fluidsim/fluidsim/sim/internal/random"
)

// component is the traffic under the tilt exp(θ·A(t) − logMGF) of one window.
type component struct {
	theta, logMGF, logShare float64
	laws                    []law
}

// mixture is the law that pasts are drawn from. Its last component has no tilt.
type mixture struct {
	queue      *queue
	components []component
	windows    []float64
	cumulative []float64
	// horizon is how far back a past goes.
	horizon float64
	// byExponent and broad are two guesses at the shares, each adding up to 1.
	byExponent, broad []float64

	past past
	// terms holds each component's part of the density of the last past that overflowed, up to a factor.
	terms []float64
}

// newMixture has a component for each of the ascending spans.
func newMixture(q *queue, spans []span) *mixture {
	m := &mixture{queue: q, horizon: spans[len(spans)-1].to, terms: make([]float64, len(spans)+1)}
	add := func(theta, t float64) {
		c := component{theta: theta, logMGF: q.logMGF(theta, t)}
		for _, class := range q.classes {
			c.laws = append(c.laws, class.tilt(class.count, theta, t, m.horizon))
		}
		m.components, m.windows = append(m.components, c), append(m.windows, t)
	}
	for _, s := range spans {
		add(s.theta, s.to)
		m.byExponent = append(m.byExponent, s.breadth*math.Exp(-s.exponent))
		m.broad = append(m.broad, s.breadth*math.Exp(-s.exponent/8))
	}
	add(0, m.horizon)
	floats.Scale(1/floats.Sum(m.byExponent), m.byExponent)
	floats.Scale(1/floats.Sum(m.broad), m.broad)
	m.share(m.broad)
	return m
}

// share gives most of the samples to the tilts in the proportions learned, which
// add up to 1. The rest guard against what learning missed: with them no weight
// is more than a fixed multiple of what either guess, or counting, would give.
func (m *mixture) share(learned []float64) {
	const toLearned, toExponent, toBroad, toUntilted = 0.65, 0.2, 0.12, 0.03
	m.cumulative = m.cumulative[:0]
	sum := 0.0
	for i := range m.components {
		share := toUntilted
		if i < len(m.broad) {
			share = toLearned*learned[i] + toExponent*m.byExponent[i] + toBroad*m.broad[i]
		}
		sum += share
		m.components[i].logShare, m.cumulative = math.Log(share), append(m.cumulative, sum)
	}
}

func (m *mixture) clone() method {
	clone := *m
	clone.past, clone.terms = past{}, make([]float64, len(m.terms))
	return &clone
}

func (m *mixture) cost(events float64) float64 {
	return 100 + 35*events + 50*float64(len(m.queue.classes)) + 8*float64(len(m.components))
}

func (m *mixture) sample(r *random.Stream) outcome {
	m.past.reset(m.queue.steady)
	for _, law := range m.components[pick(m.cumulative, r)].laws {
		law.draw(&m.past, r)
	}
	m.past.sort(m.horizon)
	o := outcome{rate: m.past.rate, events: len(m.past.events)}
	if m.past.overflows(m.queue, m.horizon) {
		o.weight = m.weigh()
	}
	return o
}

// weigh returns the likelihood ratio of the past.
func (m *mixture) weigh() float64 {
	terms := m.terms
	m.past.volumes(m.windows, terms)
	for i := range terms {
		c := &m.components[i]
		terms[i] = c.logShare + c.theta*terms[i] - c.logMGF
	}
	largest, sum := slices.Max(terms), 0.0
	for i, term := range terms {
		terms[i] = 0
		if term > largest-negligibleDensity {
			terms[i] = math.Exp(term - largest)
			sum += terms[i]
		}
	}
	return math.Exp(-largest) / sum
}
