package rare

import (
	"math"

	"github.com/fluidsim/fluidsim/sim/internal/random"
	"github.com/fluidsim/fluidsim/sources"
)

// A model is the stationary law of one copy of a source, backwards in time.
type model interface {
	// logMGF is log E exp(θ·A(t)).
	logMGF(theta, t float64) float64
	// most is the largest possible A(t).
	most(t float64) float64
	// tilt is the law of count copies up to the horizon, with a density
	// proportional to exp(θ·A(t)) against the true one.
	tilt(count int, theta, t, horizon float64) law
}

// A law adds random traffic to a past.
type law interface {
	draw(p *past, r *random.Stream)
}

// class is all the copies of one source.
type class struct {
	model
	count int
	// bucket has the source's parameters; only a periodic source keeps to it.
	bucket sources.Envelope
	// period is +Inf for a source that is not periodic.
	period float64
}

func (c class) periodic() bool { return !math.IsInf(c.period, 1) }
