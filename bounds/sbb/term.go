package sbb

import (
	"math"

	"github.com/fluidsim/fluidsim/bounds/internal/solve"
)

// term is exp(logFactor − decay·x^shape), integrated from x to infinity as many
// times as integrals says. An exponential integrates to an exponential, so its
// integrals stays 0.
type term struct {
	logFactor, decay, shape float64
	integrals               int
}

// scaled is the term as a function of share·x.
func (t term) scaled(share float64) term {
	t.decay *= math.Pow(share, t.shape)
	t.logFactor += float64(t.integrals) * math.Log(share)
	return t
}

func (t term) integral() term {
	if t.shape == 1 {
		t.logFactor -= math.Log(t.decay)
	} else {
		t.integrals++
	}
	return t
}

// plain is a term without integrals that lies above t. It spends a tenth of the
// decay on making the integrals converge.
func (t term) plain() term {
	if t.integrals == 0 {
		return t
	}
	spent := t
	spent.decay /= 10
	return term{logFactor: spent.logAtZero(), decay: t.decay - spent.decay, shape: t.shape}
}

func (t term) logAtZero() float64 {
	n := float64(t.integrals)
	return t.logFactor + solve.LogGamma(n/t.shape) - solve.LogGamma(n) - math.Log(t.shape) - n/t.shape*math.Log(t.decay)
}

func (t term) logAt(x float64) float64 {
	exponent := t.decay * math.Pow(x, t.shape)
	switch {
	case t.integrals == 0 || math.IsInf(exponent, 1):
		return t.logFactor - exponent
	case exponent == 0:
		return t.logAtZero()
	}
	// n integrals are one, of (u − x)^(n−1)/(n−1)! times the term at u. In the
	// logarithm of y = decay·u^shape − exponent the integrand is smooth and falls
	// off at both ends, so the trapezoid rule converges geometrically.
	n := float64(t.integrals)
	peak := max(n, n/t.shape)
	step := min(0.2, 0.4/math.Sqrt(peak))
	sum := math.Inf(-1)
	for logY := math.Log(3*peak + 60); logY > -40*max(1, t.shape)/n-5; logY -= step {
		y := math.Exp(logY)
		stretch := math.Log1p(y/exponent) / t.shape // log(u/x)
		logU := math.Log(x) + stretch
		logGap := logU + math.Log(-math.Expm1(-stretch))
		sum = solve.LogAdd(sum, (n-1)*logGap+logU-math.Log(t.shape*(exponent+y))-y+logY)
	}
	return t.logFactor - exponent - solve.LogGamma(n) + sum + math.Log(step)
}
