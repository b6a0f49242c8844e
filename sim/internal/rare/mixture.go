package rare

import (
	"cmp"
	"math"
	"slices"
	"sort"

	"gonum.org/v1/gonum/floats"

	"github.com/fluidsim/fluidsim/sim/internal/random"
	"github.com/fluidsim/fluidsim/sim/internal/threshold"
)

// component is the traffic under the tilts of one span.
type component struct {
	*stratum
	logMGF float64
	laws   []law
}

// factor is the part of a component's density that depends on the traffic of one window.
type factor struct {
	component     int
	window, theta float64
	// extras are what some classes have in addition to the tilt θ.
	extras []extra
}

type extra struct {
	class int
	tilt
}

// stratum is the pasts of one view that first pass the level over a window in (after, horizon].
// Its components look no farther back, so that a slow way to overflow does not make the
// samples of a quick one long.
type stratum struct {
	*queue
	logShare, after, horizon float64
	// The components first to last − 1 are the stratum's.
	first, last int
	// factors ascend by window.
	factors []factor
}

// mixture is the law that pasts are drawn from.
type mixture struct {
	components            []component
	logShares, cumulative []float64
	// byExponent and broad are two guesses at the shares, and thrift is the factor by which
	// the cost of a component's samples changes its best share.
	byExponent, broad, thrift []float64

	past past
	// terms holds each component's part of the density of the last past that overflowed, up to
	// a factor. Only the stratum "hit" has any.
	terms []float64
	hit   *stratum
}

// newMixture has a component for each span.
func newMixture(spans []span) *mixture {
	m := &mixture{logShares: make([]float64, len(spans)), cumulative: make([]float64, len(spans)), terms: make([]float64, len(spans))}
	least := math.Inf(1)
	for _, s := range spans {
		least = min(least, s.rarity+s.exponent)
	}
	for _, ofView := range byView(spans) {
		after := math.Inf(-1)
		for len(ofView) > 0 {
			n := stratumSize(ofView)
			last := ofView[n-1]
			in := &stratum{last.queue, -last.rarity, after, last.to, len(m.components), len(m.components) + n, nil}
			for _, s := range ofView[:n] {
				m.add(in, s, least)
			}
			slices.SortStableFunc(in.factors, func(a, b factor) int { return cmp.Compare(a.window, b.window) })
			after, ofView = in.horizon, ofView[n:]
		}
	}
	m.byExponent, m.broad = m.thrifty(m.byExponent), m.thrifty(m.broad)
	m.share(m.broad)
	return m
}

// byView groups the spans, each view's by ascending window.
func byView(spans []span) (groups [][]span) {
	for _, s := range spans {
		i := slices.IndexFunc(groups, func(g []span) bool { return g[0].view == s.view })
		if i < 0 {
			i, groups = len(groups), append(groups, nil)
		}
		groups[i] = append(groups[i], s)
	}
	for _, g := range groups {
		slices.SortStableFunc(g, func(a, b span) int { return cmp.Compare(a.to, b.to) })
	}
	return groups
}

// stratumSize is how many of the spans make the next stratum. It ends at a power of 2 times
// the instant, which no span straddles, and not before a past is long enough to cost much.
func stratumSize(spans []span) int {
	first := spans[0]
	end := first.instant
	for end < first.to || first.events(end) < threshold.CheapEvents && end < spans[len(spans)-1].to {
		end *= threshold.StratumGrowth
	}
	return sort.Search(len(spans), func(i int) bool { return spans[i].to > end })
}

func (m *mixture) add(in *stratum, s span, least float64) {
	c := component{stratum: in, logMGF: s.theta * s.steady * s.to}
	early, whole := factor{component: len(m.components), window: s.from}, factor{component: len(m.components), window: s.to, theta: s.theta}
	for i, class := range s.classes {
		by, window := s.tilts[i], s.to
		if slices.Contains(s.early, i) {
			window, early.extras = s.from, append(early.extras, extra{i, by})
			whole.extras = append(whole.extras, extra{i, tilt{theta: -s.theta}})
		} else if by != (tilt{theta: s.theta}) {
			whole.extras = append(whole.extras, extra{i, tilt{by.theta - s.theta, by.eta}})
		}
		c.logMGF += s.classLogMGF(i, by, window)
		c.laws = append(c.laws, class.tilted(class.count, by, window, in.horizon))
	}
	if in.factors = append(in.factors, whole); len(s.early) > 0 {
		in.factors = append(in.factors, early)
	}
	m.components = append(m.components, c)
	gap := s.rarity + s.exponent - least
	m.byExponent, m.broad = append(m.byExponent, s.breadth*math.Exp(-gap)), append(m.broad, s.breadth*math.Exp(-gap/threshold.BroadRoot))
	m.thrift = append(m.thrift, 1/math.Sqrt(in.cost(in.events(in.horizon))))
}

// cost is the rough time, in nanoseconds, of a past with so many events.
func (s *stratum) cost(events float64) float64 {
	const start, eachEvent, eachClass, eachComponent = 100, 45, 50, 8
	return start + eachEvent*events + eachClass*float64(len(s.classes)) + eachComponent*float64(s.last-s.first)
}

// thrifty turns parts of the probability into shares that add up to 1. The variance for a
// given time is least if a share falls with the square root of its samples' cost.
func (m *mixture) thrifty(parts []float64) []float64 {
	shares := floats.MulTo(make([]float64, len(parts)), parts, m.thrift)
	floats.Scale(1/floats.Sum(shares), shares)
	return shares
}

// share gives most of the samples to the tilts in the proportions learned, which
// add up to 1. The rest guard against what learning missed: with them no weight
// is more than a fixed multiple of what either guess would give.
func (m *mixture) share(learned []float64) {
	sum := 0.0
	for i := range m.components {
		share := threshold.LearnedShare*learned[i] + threshold.ExponentShare*m.byExponent[i] + threshold.BroadShare*m.broad[i]
		sum += share
		m.logShares[i], m.cumulative[i] = math.Log(share), sum
	}
}

func (m *mixture) clone() method {
	clone := *m
	clone.past, clone.terms = past{}, make([]float64, len(m.terms))
	return &clone
}

func (m *mixture) sample(r *random.Stream) outcome {
	c, p := &m.components[pick(m.cumulative, r)], &m.past
	p.draw(c.laws, c.steady, c.horizon, r)
	o := outcome{nanoseconds: c.cost(float64(len(p.events)))}
	if worth := c.worth(p.all.rate, p.inBatch); worth > 0 {
		if t, found := p.passes(c.queue); found && t > c.after {
			o.weight = worth * m.weigh(c.stratum)
		}
	}
	return o
}

// weigh returns the likelihood ratio of the past, times the sender's share.
func (m *mixture) weigh(in *stratum) float64 {
	m.hit = in
	terms, p := m.terms[in.first:in.last], &m.past
	for i := range terms {
		terms[i] = m.logShares[in.first+i] - m.components[in.first+i].logMGF
	}
	for i := range in.factors {
		f := &in.factors[i]
		p.readTo(f.window)
		term := f.theta * p.all.volumeAt(f.window)
		for _, e := range f.extras {
			own := &p.classes[e.class]
			term += e.theta*own.volumeAt(f.window) + e.eta*own.bursts
		}
		m.terms[f.component] += term
	}
	largest, sum := slices.Max(terms), 0.0
	for i, term := range terms {
		terms[i] = 0
		if term > largest-negligibleDensity {
			terms[i] = math.Exp(term - largest)
			sum += terms[i]
		}
	}
	return math.Exp(in.logShare-largest) / sum
}
