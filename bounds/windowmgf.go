package bounds

import (
	"math"

	"github.com/fluidsim/fluidsim/bounds/internal/solve"
)

// windowMGF bounds log M(t, θ), the log of E exp(θ·volume) for what independent
// classes bring to a node in a window of length t. [Proofs, window]
type windowMGF struct {
	classes []lawClass
	// volumes and wholes describe the periodic classes in a window of length at.
	volumes []windowVolume
	wholes  []float64
	at      float64
}

func newWindowMGF(classes []lawClass) *windowMGF {
	return &windowMGF{classes, make([]windowVolume, len(classes)), make([]float64, len(classes)), -1}
}

func (m *windowMGF) log(t, theta float64) float64 {
	total := 0.0
	for i := range m.classes {
		k := &m.classes[i]
		var one float64
		switch long := t + k.lag; {
		case k.pattern == periodic:
			if t != m.at {
				m.wholes[i] = m.volumes[i].setPeriodic(k.sourceLaw, long)
			}
			one = theta*m.wholes[i] + m.volumes[i].logMGF(theta)
		case k.pattern == anyRegulated:
			one = k.logBucketMGF(long, theta)
		case k.pattern == exponentialBursts && !k.batches():
			one = k.logMarkovMGF(long, theta)
		case k.batches():
			one = theta * k.bandwidth(theta) * long
		default:
			burst, rate := k.line(theta)
			one = theta * min(burst+rate*long, k.bandwidth(theta)*long)
		}
		total += k.count * one
	}
	m.at = t
	return total
}

// line returns a burst and a rate with log M(t, θ) ≤ θ·(burst + rate·t) for all t.
func (m *windowMGF) line(theta float64) (burst, rate float64) {
	for _, k := range m.classes {
		b, e := k.line(theta)
		burst, rate = burst+k.count*(b+e*k.lag), rate+k.count*e
	}
	return burst, rate
}

// line is that of one source, with the least rate that there is.
func (l *sourceLaw) line(theta float64) (burst, rate float64) {
	switch {
	case l.regulated():
		return l.Sigma, l.Rho
	case l.batches() || l.pattern == exponentialBursts:
		return 0, l.bandwidth(theta)
	}
	// z is the exponent that a whole burst gains beyond the rate e.
	z := func(e float64) float64 { return theta * (l.Peak - e) * l.BurstTime() }
	rate = solve.Falling(func(e float64) float64 { return z(e) - math.Log1p(theta*e*l.silence()) }, l.Rho, l.Peak, 1e-12)
	return math.Log1p(l.Rho/l.Peak*expRemainder(z(rate))) / theta, rate
}

// logBucketMGF holds for any stationary source within the bucket. What it sends
// beyond ρt is at most the change in the bucket's deficit, which has mean 0.
func (l *sourceLaw) logBucketMGF(t, theta float64) float64 {
	rise, fall := min(l.Sigma, (l.Peak-l.Rho)*t), min(l.Sigma, l.Rho*t)
	if rise == 0 {
		return theta * l.Rho * t
	}
	return theta*(l.Rho*t+rise) + math.Log((fall+rise*math.Exp(-theta*(rise+fall)))/(rise+fall))
}

// logMarkovMGF is exact: two exponentials, whose rates θe and θ·slow are the
// eigenvalues of the tilted chain, and whose weights give the slope θρ at 0.
func (l *sourceLaw) logMarkovMGF(t, theta float64) float64 {
	e, _ := l.markovBandwidth(theta)
	slow := -l.Peak / (theta * e * l.silence())
	lesser := max(0, e-l.Rho) / (e - slow)
	return solve.LogAdd(math.Log((l.Rho-slow)/(e-slow))+theta*e*t, math.Log(lesser)+theta*slow*t)
}
