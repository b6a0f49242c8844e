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

// singleSourceFreezeOut is the largest fraction of one regulated source's fluid
// that can arrive to a backlog above b, for e.Rho < c. It holds in every busy
// period, and so for any mean rate up to e.Rho. [Overflow, eq. 4]
func singleSourceFreezeOut(e sources.Envelope, c, b float64) float64 {
	worst := worstBacklog(Class{e, 1}, c)
	if b >= worst {
		return 0
	}
	return (1 - b/worst) / (1 - e.Rho*b/(c*e.Sigma))
}

// overflowPlateau is the plateau of the on-off source that attains
// singleSourceFreezeOut: it lasts until the backlog is back at b.
func overflowPlateau(e sources.Envelope, c, b float64) float64 {
	return max(0, worstBacklog(Class{e, 1}, c)-b) / (c - e.Rho)
}

func singleSource(s *site) (tail, error) {
	if err := s.require(atIngress, oneSource, regulated); err != nil {
		return tail{}, err
	}
	return tail{kind: Proven, logOverflow: func(b float64) float64 {
		return math.Log(singleSourceFreezeOut(s.flows[0].envelope, s.Capacity, b) * s.mean / s.Capacity)
	}}, nil
}
