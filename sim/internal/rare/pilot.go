package rare

import (
	"errors"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/fluidsim/fluidsim/internal/random"
)

const (
	// maxRarity is −log 1e-140. Squares of much smaller weights would underflow.
	maxRarity = 322
	// maxEvents in one past keeps a sample within a tenth of a second.
	maxEvents = 2e6
)

var (
	errTooRare = errors.New("the probability is below 1e-140, too small to sample")
	errScales  = errors.New("the sources' time scales are too many or too far apart for importance sampling")
	errNoHits  = errors.New("importance sampling found no way to reach the level")
)

// pilot is what a short trial of the sampler found. Its samples tune the
// mixture and are no part of any estimate.
type pilot struct {
	overflow, relativeVariance float64
	// events is the mean number in a past.
	events float64
}

// train builds the mixture, or none if the level turns out to be out of reach.
func (s *Sampler) train() error {
	err := s.trainOn(newSearch(s.queue, 1))
	if errors.Is(err, errScales) {
		err = s.trainOn(newSearch(s.queue, 4))
	}
	return err
}

// trainOn widens the search until what it leaves out is negligible beside the
// probability itself, which can lie far below Chernoff's estimate.
func (s *Sampler) trainOn(windows *search) error {
	// slack is the usual gap between the two, as a logarithm.
	const slack = 4
	for rarity := 0.0; rarity < maxRarity; {
		if !windows.refine(rarity) {
			return errScales
		}
		if len(windows.chosen) == 0 && len(windows.open) == 0 {
			s.mixture = nil
			return nil
		}
		if len(windows.chosen) == 0 || windows.least > maxRarity {
			return errTooRare
		}
		rarity = max(rarity, windows.least)
		if err := s.learn(windows.chosen); err != nil {
			return err
		}
		found := -math.Log(s.pilot.overflow)
		switch {
		case found <= rarity+slack:
			return nil
		case s.pilot.overflow > 0:
			rarity = found
		case len(windows.open) == 0 || rarity > windows.least+4*margin:
			return errNoHits
		default:
			rarity += margin
		}
	}
	return errTooRare
}

// learn builds the mixture and shares it out by the part of the probability
// that each component explains in trials.
func (s *Sampler) learn(spans []span) error {
	events := s.queue.events(spans[len(spans)-1].to)
	if events > maxEvents {
		return errScales
	}
	s.mixture = newMixture(s.queue, spans)
	s.terms = make([]float64, len(s.mixture.components))
	const rounds, roundNanoseconds = 3, 2e7
	samples := int(min(max(roundNanoseconds/s.queue.cost(events, len(s.terms)), 50), 1000))
	learned := make([]float64, len(spans))
	for round := range rounds {
		explained := s.trial(round, samples)[:len(spans)]
		if sum := floats.Sum(explained); sum > 0 {
			// Later rounds know better, and count for more.
			floats.AddScaled(learned, 1/sum, explained)
			floats.Scale(1/floats.Sum(learned), learned)
			s.mixture.share(learned)
		}
	}
	return nil
}

// trial sets s.pilot from samples on streams of its own, and returns how much of
// their weight each component explains.
func (s *Sampler) trial(round, samples int) []float64 {
	const purpose = 0x70696c6f74 // "pilot"
	var r random.Stream
	r.Seed(0, purpose, uint64(round))
	explained := make([]float64, len(s.terms))
	var sum, squares, events float64
	for range samples {
		weight, _ := s.Sample(&r)
		sum, squares, events = sum+weight, squares+weight*weight, events+float64(len(s.past.events))
		if weight > 0 {
			floats.AddScaled(explained, weight/floats.Sum(s.terms), s.terms)
		}
	}
	n := float64(samples)
	s.pilot.events = events / n
	if sum > 0 || round == 0 {
		s.pilot.overflow, s.pilot.relativeVariance = sum/n, n*squares/(sum*sum)-1
	}
	return explained
}
