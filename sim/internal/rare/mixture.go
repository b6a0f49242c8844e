package rare

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// component is the traffic under the tilt exp(θ·A(t) − logMGF) of one window.
type component struct {
	theta, logMGF, logShare float64
	laws                    []law
}

// mixture is the law that pasts are drawn from. Its last component has no tilt.
type mixture struct {
	components []component
	windows    []float64
	cumulative []float64
	// horizon is how far back a past goes.
	horizon float64
	// byExponent and broad are two guesses at the shares, each adding up to 1.
	byExponent, broad []float64
}

// newMixture has a component for each of the ascending spans.
func newMixture(q *queue, spans []span) *mixture {
	m := &mixture{horizon: spans[len(spans)-1].to}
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

// weigh takes a past's volume in each window and returns its likelihood ratio.
// It leaves in terms each component's part of the mixture's density, up to a factor.
func (m *mixture) weigh(terms []float64) float64 {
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
