package rare

import (
	"errors"
	"math"

	"gonum.org/v1/gonum/floats"
)

var (
	errTooRare = errors.New("the probability is below 1e-140, too small to sample")
	errScales  = errors.New("the sources' time scales are too many or too far apart for importance sampling")
	errNoHits  = errors.New("importance sampling found no way to reach the level")
)

// trainMixture builds the mixture, or none if the level turns out to be out of reach.
func trainMixture(q *queue) (m method, found pilot, err error) {
	for _, coarseness := range []float64{1, 4} {
		if m, found, err = trainOn(newSearch(q, coarseness)); !errors.Is(err, errScales) {
			break
		}
	}
	return m, found, err
}

// trainOn widens the search until what it leaves out is negligible beside the
// probability itself, which can lie far below Chernoff's estimate.
func trainOn(windows *search) (method, pilot, error) {
	// slack is the usual gap between the two, as a logarithm.
	const slack = 4
	for rarity := 0.0; rarity < maxRarity; {
		if !windows.refine(rarity) {
			return nil, pilot{}, errScales
		}
		spans, exhausted := windows.chosen, len(windows.open) == 0
		if len(spans) == 0 && exhausted {
			return nil, pilot{}, nil
		}
		if len(spans) == 0 || windows.least > maxRarity {
			break
		}
		if windows.events(spans[len(spans)-1].to) > maxEvents {
			return nil, pilot{}, errScales
		}
		m := newMixture(windows.queue, spans)
		found := m.learn()
		switch rarity = max(rarity, windows.least); {
		case found.overflow > 0 && (exhausted || -math.Log(found.overflow) <= rarity+slack):
			return m, found, nil
		case found.overflow > 0:
			rarity = -math.Log(found.overflow)
		case exhausted || rarity > windows.least+4*margin:
			return nil, pilot{}, errNoHits
		default:
			rarity += margin
		}
	}
	return nil, pilot{}, errTooRare
}

// learn shares the mixture out by the part of the probability that each tilt
// explains in trials, and returns the last trial that saw overflow.
func (m *mixture) learn() (last pilot) {
	const rounds = 3
	samples := trialSize(m.cost(m.queue.events(m.horizon)))
	learned, explained := make([]float64, len(m.broad)), make([]float64, len(m.broad))
	for round := range rounds {
		clear(explained)
		found := trial(m, round, samples, func(weight float64) {
			floats.AddScaled(explained, weight/floats.Sum(m.terms), m.terms[:len(explained)])
		})
		if sum := floats.Sum(explained); sum > 0 {
			// Later rounds know better, and count for more.
			floats.AddScaled(learned, 1/sum, explained)
			floats.Scale(1/floats.Sum(learned), learned)
			m.share(learned)
			last = found
		}
	}
	return last
}
