package bounds

import (
	"math"

	"github.com/fluidsim/fluidsim/sources"
)

// worstBacklog is the largest backlog that a class can build at a rate c above its own.
func worstBacklog(k Class, c float64) float64 {
	n := float64(k.Count)
	if n*k.Peak <= c {
		return 0
	}
	return n*k.Sigma - (c-k.rate())*k.BurstTime()
}

// freezeOut is the largest fraction of one regulated source's fluid that can arrive
// to a backlog above b. It holds in every busy period, and so for any mean rate
// up to ρ. It is (1 − x)/(1 − bend·x), with x = b/worst. [Overflow, eq. 4]
type freezeOut struct {
	worst, bend float64
}

// newFreezeOut needs e.Rho < c.
func newFreezeOut(e sources.Envelope, c float64) freezeOut {
	worst := worstBacklog(Class{e, 1}, c)
	if worst <= 0 {
		return freezeOut{}
	}
	return freezeOut{worst, e.Rho * worst / (c * e.Sigma)}
}

func (f freezeOut) logAt(b float64) float64 {
	if b >= f.worst {
		return logZero
	}
	return math.Log((1 - b/f.worst) / (1 - f.bend*b/f.worst))
}

func (f freezeOut) level(logP float64) float64 {
	p := math.Exp(min(0, logP))
	return f.worst * (1 - p) / (1 - f.bend*p)
}

func (f freezeOut) area(logCap float64) float64 {
	z := f.bend
	mean := 0.5 + z/3 // above the next form, which cancels for a small z
	if z > 1e-3 {
		mean = (z + (1-z)*math.Log1p(-z)) / (z * z)
	}
	return f.worst * min(mean, math.Exp(logCap))
}

// overflowPlateau is the plateau of the on-off source that attains
// freezeOut: it lasts until the backlog is back at b.
func overflowPlateau(e sources.Envelope, c, b float64) float64 {
	return max(0, worstBacklog(Class{e, 1}, c)-b) / (c - e.Rho)
}

func singleSource(s *site) (tail, error) {
	if err := s.require(atIngress, oneSource, regulated); err != nil {
		return tail{}, err
	}
	overflow := scaled{newFreezeOut(s.flows[0].envelope, s.Capacity), math.Log(s.mean / s.Capacity)}
	return tail{kind: Proven, logOverflow: overflow.logAt}, nil
}
