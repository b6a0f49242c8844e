package bounds

import (
	"errors"
	"fmt"
	"math"

	"github.com/fluidsim/fluidsim/sources"
)

// busyPeriod takes all that reaches a site as one regulated source, so it holds
// however the flows depend on each other. [Proofs, busy-period]
func busyPeriod(n *network, s *site) (backlogLaw, error) {
	if err := s.require(hasTraffic, continuousTime, servedFirst, stationary, regulated); err != nil {
		return backlogLaw{}, err
	}
	if s.require(atIngress, oneSource) == nil {
		return backlogLaw{}, errors.New("is single-source where a node has only one")
	}
	var all sources.Envelope
	for _, h := range s.hops {
		way, k := n.upstream(h), h.class()
		if way.err != nil {
			return backlogLaw{}, fmt.Errorf("needs a worst-case delay for %s on its way to %s", h.Name, s.Name)
		}
		all.Sigma, all.Rho = all.Sigma+float64(k.Count)*k.Sigma+k.rate()*way.wait, all.Rho+k.rate()
		if h.parent == nil {
			all.Peak += h.fastest()
		}
	}
	for _, l := range s.links {
		all.Peak += l.from.Capacity
	}
	return backlogLaw{curve: scaled{newFreezeOut(all, s.Capacity), math.Log(s.mean / s.Capacity)}}, nil
}
