package rare

import (
	"errors"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/fluidsim/fluidsim/sim/internal/threshold"
)

var (
	// ErrTooRare is the refusal of an event that is as good as impossible.
	ErrTooRare = errors.New("the probability is below 1e-140, too small to sample")
	errScales  = errors.New("the sources' time scales are too many or too far apart for importance sampling")
	errNoHits  = errors.New("importance sampling found no way to reach the level")
)

// trainMixture builds the mixture, or none if the level turns out to be out of reach.
// It gives up on probabilities below exp(−rarest).
func trainMixture(q *queue, senders []sender, rarest float64) (e estimator, err error) {
	for _, coarseness := range []float64{1, threshold.CoarseSearch} {
		spans := newSearch(q, senders, coarseness, rarest)
		err = e.trainOn(spans)
		if e.preparation += spans.spent; !errors.Is(err, errScales) {
			break
		}
	}
	return e, err
}

// trainOn widens the search until what it leaves out is negligible beside the
// probability itself, which can lie far below Chernoff's estimate.
func (e *estimator) trainOn(s *search) error {
	for rarity := 0.0; rarity < s.rarest; {
		if !s.refine(rarity) {
			return errScales
		}
		exhausted := len(s.open) == 0
		if len(s.chosen) == 0 && exhausted {
			return nil
		}
		if s.least > s.rarest {
			break
		}
		if slices.ContainsFunc(s.chosen, func(r span) bool { return r.events(r.to) > maxEvents }) {
			return errScales
		}
		m := newMixture(s.chosen)
		found := m.learn(&e.preparation)
		switch rarity = max(rarity, s.least); {
		case found.mean > 0 && (exhausted || -math.Log(found.mean) <= rarity+threshold.ChernoffSlack):
			e.method, e.pilot = m, found
			e.lumpy = slices.ContainsFunc(s.chosen, func(r span) bool { return len(r.way) > 0 })
			return nil
		case found.mean > 0:
			rarity = -math.Log(found.mean)
		case exhausted || rarity > s.least+2*threshold.WindowMargin:
			return errNoHits
		default:
			rarity += threshold.WindowMargin
		}
	}
	return ErrTooRare
}

// learn shares the mixture out by the part of the probability that each tilt explains in
// trials, and returns the last trial that saw overflow. Trials grow while they tell too little.
func (m *mixture) learn(spent *float64) (last pilot) {
	learned, explained := make([]float64, len(m.components)), make([]float64, len(m.components))
	for round, size := 0, 1.0; round < threshold.LeastTrials || round < threshold.MostTrials && !(last.mean > 0 && last.effective() >= threshold.TrialEffective); round++ {
		if clear(explained); round >= threshold.LeastTrials {
			size *= 2
		}
		found := trial(m, round, size, func(weight float64) {
			terms := m.terms[m.hit.first:m.hit.last]
			floats.AddScaled(explained[m.hit.first:m.hit.last], weight/floats.Sum(terms), terms)
		})
		if *spent += found.samples * found.nanoseconds; found.mean > 0 {
			// Later rounds know better, and count for more.
			floats.Add(learned, m.thrifty(explained))
			floats.Scale(1/floats.Sum(learned), learned)
			m.share(learned)
			last = found
		}
	}
	return last
}
