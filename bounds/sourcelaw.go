package bounds

import (
	"fmt"
	"math"

	"github.com/fluidsim/fluidsim/bounds/internal/solve"
	"github.com/fluidsim/fluidsim/sources"
)

// sourceLaw is what the proofs take one copy of a flow to be. [Proofs, setting]
type sourceLaw struct {
	sources.Envelope
	pattern pattern
	// plateau is that of a periodic source.
	plateau float64
}

// pattern is how a source sends. All but anyRegulated are burst sources.
type pattern int

const (
	anyRegulated pattern = iota
	periodic
	exponentialSilences
	exponentialBursts
)

// A form says how much a bound assumes of a flow.
type form func(*flow) (sourceLaw, error)

// byBucket assumes only that the flow keeps to its bucket.
func byBucket(f *flow) (sourceLaw, error) {
	if !f.regulated {
		return sourceLaw{}, fmt.Errorf("needs regulated sources, and %s keeps to no leaky bucket", f.Name)
	}
	return sourceLaw{Envelope: f.envelope}, nil
}

// asDeclared takes a burst source as it is, and any other by its bucket.
func asDeclared(f *flow) (sourceLaw, error) {
	switch {
	case f.Shape != nil || f.steady():
	case f.traits.Periodic:
		return sourceLaw{f.envelope, periodic, f.traits.Plateau}, nil
	case f.traits.ExponentialBursts:
		return sourceLaw{Envelope: *f.traits.Bursts, pattern: exponentialBursts}, nil
	case f.traits.Bursts != nil:
		return sourceLaw{Envelope: *f.traits.Bursts, pattern: exponentialSilences}, nil
	}
	return byBucket(f)
}

// hasBurstSource keeps a bound from repeating its bucket form.
func hasBurstSource(s *site) error {
	for _, f := range s.flows {
		if law, _ := asDeclared(f); law.pattern != anyRegulated {
			return nil
		}
	}
	return fmt.Errorf("needs an unshaped onoff, extremal, exp-off or markov source, and %s has none", s.Name)
}

// lawClass is count copies of a source, whose windows are lengthened by lag.
type lawClass struct {
	sourceLaw
	lag, count float64
}

// lawClasses groups hops of one law and lag, and checks that they leave the site stable.
// With no lag, steady flows are left out: formulas then take the spare capacity.
func (s *site) lawClasses(describe form, lag func(*hop) float64) (classes []lawClass, classOf map[*hop]int, err error) {
	index, rate := map[lawClass]int{}, 0.0
	classOf = make(map[*hop]int, len(s.hops))
	for _, h := range s.hops {
		law, err := describe(h.flow)
		if err != nil {
			return nil, nil, err
		}
		if rate += float64(h.Count) * law.Rho; h.steady() && h.parent == nil {
			continue
		}
		key := lawClass{sourceLaw: law, lag: lag(h)}
		i, ok := index[key]
		if !ok {
			i, index[key], classes = len(classes), len(classes), append(classes, key)
		}
		classes[i].count += float64(h.Count)
		classOf[h] = i
	}
	return classes, classOf, s.canServe(rate)
}

func noLag(*hop) float64 { return 0 }

func (l sourceLaw) regulated() bool  { return l.pattern == anyRegulated || l.pattern == periodic }
func (l sourceLaw) batches() bool    { return math.IsInf(l.Peak, 1) }
func (l sourceLaw) silence() float64 { return l.Sigma / l.Rho }
func (l sourceLaw) period() float64  { return l.BurstTime() + l.plateau + l.silence() }

// weighted is the m of the lemma: a source's bits see at most m/2 more than the mean.
func (l sourceLaw) weighted() float64 {
	if l.pattern == exponentialBursts {
		return 2 * l.Sigma
	}
	return l.Sigma
}

// place is the law of Y: how much of its own burst is ahead of a bit.
type place struct {
	// size is Y's only value, its largest, or its mean, as the pattern has it.
	size    float64
	pattern pattern
}

func (l sourceLaw) place() place { return place{l.BurstVolume(), l.pattern} }

// kappa is E exp(θY).
func (y place) kappa(theta float64) float64 { return 1 + y.excess(theta) }

// excess is kappa − 1, without cancellation.
func (y place) excess(theta float64) float64 {
	x := theta * y.size
	switch {
	case y.pattern == anyRegulated:
		return math.Expm1(x)
	case y.pattern != exponentialBursts:
		return expRemainder(x)
	case x < 1:
		return x / (1 - x)
	}
	return math.Inf(1)
}

// burstRate is a rate of bits, and the law of their places.
type burstRate struct {
	rate float64
	place
}

// largestExponent is the greatest θ, up to limit, at which Σ rate·κ ≤ c.
func largestExponent(terms []burstRate, c, limit float64) float64 {
	for _, t := range terms {
		c -= t.rate
	}
	return largestWith(limit, func(theta float64) float64 {
		surplus := c
		for _, t := range terms {
			surplus -= t.rate * t.excess(theta)
		}
		return surplus
	})
}

// largestWith is the greatest x, up to limit, at which a falling function is not
// negative. The function must be positive at 0.
func largestWith(limit float64, f func(float64) float64) float64 {
	if f(limit) >= 0 {
		return limit
	}
	lo := limit / 16
	for ; f(lo) < 0 && lo > 0; lo /= 16 {
		limit = lo
	}
	return -solve.Falling(func(x float64) float64 { return -f(-x) }, -limit, -lo, 1e-13)
}

// steepest is the largest θ·Y that is tried, since exp(θY) must not overflow.
const steepest = 500

// markovBandwidth is the effective bandwidth e of a markov source with a peak, and
// the weight h of its active state. They solve h = 1 + θe·off = 1/(1 − θ(π−e)·on).
func (l sourceLaw) markovBandwidth(theta float64) (e, h float64) {
	on, off := l.BurstTime(), l.silence()
	// The larger root of θ·on·off·e² + linear·e − π·on, in the form that does not cancel.
	linear := on + off - theta*l.Peak*on*off
	root := math.Hypot(linear, 2*on*math.Sqrt(theta*l.Peak*off))
	if linear > 0 {
		e = 2 * l.Peak * on / (linear + root)
	} else {
		e = (root - linear) / (2 * theta * on * off)
	}
	return e, 1 + theta*e*off
}

// bandwidth is an e with E exp(θA(t)) ≤ exp(θet), for a source that is not regulated.
func (l sourceLaw) bandwidth(theta float64) float64 {
	switch {
	case l.batches():
		return l.Rho * l.place().kappa(theta)
	case l.pattern == exponentialBursts:
		e, _ := l.markovBandwidth(theta)
		return e
	}
	p := l.Rho / l.Peak
	return l.Rho / (p + (1-p)/l.place().kappa(theta))
}
