package sbb

import (
	"errors"
	"math"

	"github.com/fluidsim/fluidsim/bounds/internal/solve"
	"github.com/fluidsim/fluidsim/sources"
)

var errUnstable = errors.New("sbb: the rate must be above the source's mean rate")

// Characterize bounds P(backlog ≥ x), for x > 0, at a node that serves one copy of
// a valid Modulated, Markov or ExpOff source alone at the given rate. The source
// is then a Process with that rate, times the slot, and this function. [Theorem 1]
//
// For a Modulated source it is two exponentials fitted above the exact tail, or
// one where that tail is too costly to work out.
func Characterize(source sources.Source, rate float64) (Function, error) {
	if !(rate > source.MeanRate()) {
		return Function{}, errUnstable
	}
	switch s := source.(type) {
	case sources.Modulated:
		return characterizeWalk(newWalk(s, rate))
	case sources.Markov:
		if rate >= s.Peak {
			return Function{}, nil
		}
		return exponential(math.Log(s.Rho/rate), (1-s.Rho/rate)/(1-rate/s.Peak)/s.Sigma), nil
	case sources.ExpOff:
		return characterizeExpOff(s, rate), nil
	}
	return Function{}, errors.New("sbb: only modulated, markov and exp-off sources are characterized; use a regulated source's bucket as Rate and Offset")
}

func exponential(logFactor, decay float64) Function {
	return Function{[]term{{logFactor: logFactor, decay: decay, shape: 1}}}
}

// characterizeExpOff applies Kingman's bound to the silences, in which the backlog
// is that of an M/D/1 queue. During a burst it is at most one jump higher.
func characterizeExpOff(s sources.ExpOff, rate float64) Function {
	if rate >= s.Peak {
		return Function{}
	}
	jump := s.Sigma * (1 - rate/s.Peak) / (1 - s.Rho/s.Peak)
	load := s.Rho / s.Sigma * jump / rate
	// The root y of load·(exp(y) − 1) = y, approached from below.
	y := -solve.Falling(func(minusY float64) float64 {
		if minusY == 0 {
			return load - 1
		}
		return load*math.Expm1(-minusY)/-minusY - 1
	}, 2*math.Log(load)-1, 0, 1e-12)
	if math.IsInf(s.Peak, 1) {
		return exponential(0, y/jump)
	}
	return exponential(y, y/jump)
}

func characterizeWalk(w walk) (Function, error) {
	if w.highestStep() <= 0 {
		return Function{}, nil
	}
	m, ok := w.martingale()
	if !ok {
		return Function{}, errUnstable
	}
	// Rounding to a lattice is worth it only if it keeps most of the decay.
	if l, ok := w.onLattice(m.decay, 0); ok && l.decay/l.unit >= 0.8*m.decay {
		return l.fit(), nil
	}
	return exponential(math.Log(w.average(m.weights)), m.decay), nil
}

// ModulatedTail returns P(backlog ≥ k) for k from 0 to n, at a node that serves
// one copy of a valid source alone at the given rate. It fails unless the volumes
// and the service of a slot are small multiples of one unit.
func ModulatedTail(source sources.Modulated, rate float64, n int) ([]float64, error) {
	tail := make([]float64, n+1)
	tail[0] = 1
	w := newWalk(source, rate)
	if w.highestStep() <= 0 {
		return tail, nil
	}
	m, ok := w.martingale()
	if !ok {
		return nil, errUnstable
	}
	l, ok := w.onLattice(m.decay, float64(n))
	if !ok || !l.exact {
		return nil, errors.New("sbb: the exact tail needs volumes and a service that are small multiples of one unit")
	}
	byState := l.solve()
	for k := 1; k <= n; k++ {
		tail[k] = l.average(byState[int(math.Ceil(float64(k)/l.unit-rounding))])
	}
	return tail, nil
}
