package rare

import (
	"math"

	"github.com/fluidsim/fluidsim/sources"
)

// tilt multiplies the density of a copy's past by exp(θ·A(t) + η·N(t)), where A(t) is
// its volume in the window t, and N(t) the number of its bursts that touch the window.
type tilt struct{ theta, eta float64 }

// A model is the law of one copy of a source, backwards in time.
type model interface {
	// logMGF is log E exp(θ·A(t) + η·N(t)).
	logMGF(by tilt, t float64) float64
	// most is the largest possible A(t).
	most(t float64) float64
	// bursts describes those that N(t) counts, under the tilt θ.
	bursts(theta, t float64) bursts
	// tilted is the law of count copies up to the horizon, under a tilt of the window t.
	tilted(count int, by tilt, t, horizon float64) law
}

// A source is the model of a copy at a random moment.
type source interface {
	model
	// sending is the copy as one of its own bits finds it, which is its Palm law. Where
	// besides is true, that is only what the bit finds in addition to an ordinary copy.
	sending() (own model, besides bool)
}

// bursts is what one burst brings to a window. The zero value is for a model that counts none.
type bursts struct {
	// usual is the mean volume under a tilt, and largest the greatest possible.
	usual, largest float64
	// decay is the rate at which the chance of a larger volume falls, if the volumes vary.
	decay float64
	// apart is the most that a copy sends in the window apart from its bursts.
	apart float64
}

// class is all the copies of one source, or the one copy that sends the bit in question.
type class struct {
	model
	// source is the model of an ordinary copy, or nil for the bit's own batch.
	source source
	count  int
	// bucket has the source's parameters; only a periodic source keeps to it.
	bucket sources.Envelope
	// period is +Inf for a source that is not periodic.
	period float64
	// effort is the rough time of logMGF in nanoseconds.
	effort float64
}

func (c class) periodic() bool { return !math.IsInf(c.period, 1) }

func (c class) rate() float64 { return float64(c.count) * c.bucket.Rho }

// frequency is that of the bursts of all the copies.
func (c class) frequency() float64 {
	if c.periodic() {
		return float64(c.count) / c.period
	}
	return c.rate() / c.bucket.BurstVolume()
}

// entropy is the relative entropy θΛ′ − Λ of a tilt of all the copies over a window t.
func (c class) entropy(by tilt, t float64) float64 {
	const step = 1e-3 // of the derivative, as a share of the tilt
	if c.source == nil {
		return 0
	}
	// Over whole periods nothing varies, but over their parts it does.
	t = min(t, c.period/2)
	at, below := c.source.logMGF(by, t), c.source.logMGF(tilt{by.theta * (1 - step), by.eta * (1 - step)}, t)
	return float64(c.count) * max((at-below)/step-at, 0)
}
