package rare

import (
	"math"

	"github.com/fluidsim/fluidsim/sim/internal/random"
)

// poisson sends batches at the moments of a Poisson process.
type poisson struct {
	frequency, size float64
	// varied makes the sizes exponential, with size their mean.
	varied bool
}

func (poisson) most(float64) float64 { return math.Inf(1) }

// logBoost is the logarithm of the factor by which a tilt multiplies the frequency.
func (p poisson) logBoost(by tilt) float64 {
	x := by.theta * p.size
	switch {
	case !p.varied:
		return x + by.eta
	case x < 1:
		return by.eta - math.Log1p(-x)
	}
	return math.Inf(1)
}

func (p poisson) logMGF(by tilt, t float64) float64 {
	return p.frequency * t * math.Expm1(p.logBoost(by))
}

func (p poisson) bursts(theta, _ float64) bursts {
	if p.varied {
		return bursts{usual: p.size / max(1-theta*p.size, 0), largest: math.Inf(1), decay: 1 / p.size}
	}
	return bursts{usual: p.size, largest: p.size}
}

// under is the process of count copies under a tilt.
func (p poisson) under(count int, by tilt) poisson {
	return poisson{p.frequency * float64(count) * math.Exp(p.logBoost(by)), p.bursts(by.theta, 0).usual, p.varied}
}

func (p poisson) batch(r *random.Stream) float64 {
	if p.varied {
		return p.size * exponential(r)
	}
	return p.size
}

func (p poisson) fill(into *past, from, to float64, r *random.Stream) {
	for ago := from + exponential(r)/p.frequency; ago < to; ago += exponential(r) / p.frequency {
		into.batch(ago, p.batch(r))
	}
}

// tiltedPoisson is one Poisson process inside the window and another before it.
type tiltedPoisson struct {
	inside, before  poisson
	window, horizon float64
}

func (p poisson) tilted(count int, by tilt, t, horizon float64) law {
	return &tiltedPoisson{p.under(count, by), p.under(count, tilt{}), t, horizon}
}

func (l *tiltedPoisson) draw(p *past, r *random.Stream) {
	l.inside.fill(p, 0, l.window, r)
	l.before.fill(p, l.window, l.horizon, r)
}

func (p poisson) sending() (own model, besides bool) {
	return ownBatch{size: p.size, varied: p.varied}, true
}

// ownBatch is the part of its own batch that a bit finds ahead of it. That is uniform in
// a batch of a fixed size, and has the law of a whole batch where sizes are exponential.
type ownBatch struct {
	size   float64
	varied bool
	// theta is the tilt of the draws.
	theta float64
}

func (b ownBatch) most(float64) float64 {
	if b.varied {
		return math.Inf(1)
	}
	return b.size
}

func (ownBatch) bursts(_, _ float64) bursts { return bursts{} }

func (b ownBatch) logMGF(by tilt, _ float64) float64 {
	switch x := by.theta * b.size; {
	case x == 0:
		return 0
	case !b.varied:
		return x + math.Log(-math.Expm1(-x)/x)
	case x < 1:
		return -math.Log1p(-x)
	}
	return math.Inf(1)
}

func (b ownBatch) tilted(_ int, by tilt, _, _ float64) law {
	b.theta = by.theta
	return b
}

func (b ownBatch) ahead(r *random.Stream) float64 {
	x := b.theta * b.size
	if b.varied {
		return b.size * exponential(r) / (1 - x)
	}
	return b.size * (1 - truncatedExponential(x, math.Expm1(-x), r))
}

func (b ownBatch) draw(p *past, r *random.Stream) { p.ownBatch(b.ahead(r)) }
