package bounds

import (
	"math"

	"github.com/fluidsim/fluidsim/sources"
)

// ExtremalDelay is the largest mean delay that one regulated source can suffer
// at a node of rate c > e.Rho. [Extremal, eq. 7 and 19]
func ExtremalDelay(e sources.Envelope, c float64) float64 {
	if e.Peak <= c {
		return 0
	}
	// σ/ρ·(1 − √(1 − gap)), in a form that survives a tiny ρ.
	gap := e.Rho * (1/c - 1/e.Peak) / (1 - e.Rho/e.Peak)
	return e.Sigma / e.Rho * gap / (1 + math.Sqrt(1-gap))
}

// WorstBusyPeriod is the length τ* of the busy period that attains
// ExtremalDelay, for e.Rho < c ≤ e.Peak. [Extremal, eq. 16]
func WorstBusyPeriod(e sources.Envelope, c float64) float64 {
	return e.Sigma / math.Sqrt((1-e.Rho/e.Peak)*(c-e.Rho)*c)
}

// BusyPeriodDelay is D(τ), the largest mean delay within a busy period of length
// tau ≤ σ/(c−ρ), for e.Rho < c < e.Peak. [Extremal, eq. 15]
func BusyPeriodDelay(e sources.Envelope, c, tau float64) float64 {
	burst := e.BurstVolume()
	if c*tau <= burst {
		return (1 - c/e.Peak) * tau / 2
	}
	return (2*e.Sigma + (e.Rho-c)*tau - e.Sigma*burst/(c*tau)) / (2 * e.Rho)
}

// BusyPeriodBacklog is the largest backlog at time t of a busy period of length
// tau ≤ σ/(c−ρ), for e.Rho < c < e.Peak. [Extremal, eq. 12 and 13]
func BusyPeriodBacklog(e sources.Envelope, c, tau, t float64) float64 {
	if t <= 0 || t >= tau {
		return 0
	}
	return min((e.Peak-c)*t, e.Sigma+(e.Rho-c)*t, c*(tau-t))
}

// delayPlateau is the plateau of the on-off source that attains ExtremalDelay.
// It is 0 for a source that cannot queue or that overloads the node.
func delayPlateau(e sources.Envelope, c float64) float64 {
	if e.Peak <= c || e.Rho >= c {
		return 0
	}
	return max(0, (c*WorstBusyPeriod(e, c)-e.BurstVolume())/e.Rho)
}

func extremal(s *site) (Bound, error) {
	if err := s.require(atIngress, oneSource, regulated, sendsRho, noBuffer); err != nil {
		return Bound{}, err
	}
	f := s.flows[0]
	bound := Bound{Kind: Proven, Value: ExtremalDelay(f.envelope, s.Capacity)}
	// The delay is flat at its maximum, so a plateau that is right to six
	// digits gives it to twelve.
	plateau := delayPlateau(f.envelope, s.Capacity)
	if f.traits.Periodic && math.Abs(f.traits.Plateau-plateau) <= 1e-6*plateau {
		bound.Kind = s.exactness()
	}
	return bound, nil
}

// ExtremalMixDelay is the conjectured bound on the mean delay of independent
// regulated sources at a node of rate c. Peaks below c are raised to it.
// [Extremal, eq. 29 to 32]
func ExtremalMixDelay(classes []Class, c float64) float64 {
	rate, backlog := totalRate(classes), 0.0
	for _, k := range classes {
		peak := max(k.Peak, c)
		scale := math.Sqrt((1 - k.Rho/peak) * (1 - k.Rho/c))
		backlog += k.rate() * k.Sigma / 2 * scale * max(0, 1/(c-rate)-1/(peak-k.Rho))
	}
	return backlog / rate
}

func extremalMix(s *site) (Bound, error) {
	classes, err := s.mix()
	if err == nil {
		err = s.require(sendsRho, noBuffer)
	}
	if err != nil {
		return Bound{}, err
	}
	// Little's law, once for the bursty flows at the spare rate and once for all.
	return Bound{Kind: Conjectured, Value: ExtremalMixDelay(classes, s.spare) * totalRate(classes) / s.mean}, nil
}
