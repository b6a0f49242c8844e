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

// gain is E exp(θ·batch) − 1.
func (p poisson) gain(theta float64) float64 {
	x := theta * p.size
	switch {
	case !p.varied:
		return math.Expm1(x)
	case x < 1:
		return x / (1 - x)
	}
	return math.Inf(1)
}

func (p poisson) logMGF(theta, t float64) float64 { return p.frequency * t * p.gain(theta) }

// tilted is the process of count copies under the tilt θ.
func (p poisson) tilted(count int, theta float64) poisson {
	factor := 1 + p.gain(theta)
	p.frequency *= float64(count) * factor
	if p.varied {
		p.size *= factor
	}
	return p
}

func (p poisson) batch(r *random.Stream) float64 {
	if p.varied {
		return p.size * exponential(r)
	}
	return p.size
}

func (p poisson) fill(into *past, from, to float64, r *random.Stream) {
	for ago := from + exponential(r)/p.frequency; ago < to; ago += exponential(r) / p.frequency {
		into.events = append(into.events, event{ago: ago, batch: p.batch(r)})
	}
}

// tiltedPoisson is one Poisson process inside the window and another before it.
type tiltedPoisson struct {
	inside, before  poisson
	window, horizon float64
}

func (p poisson) tilt(count int, theta, t, horizon float64) law {
	return &tiltedPoisson{p.tilted(count, theta), p.tilted(count, 0), t, horizon}
}

func (l *tiltedPoisson) draw(p *past, r *random.Stream) {
	l.inside.fill(p, 0, l.window, r)
	l.before.fill(p, l.window, l.horizon, r)
}
