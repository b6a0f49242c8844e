package bounds

import (
	"slices"

	"github.com/fluidsim/fluidsim/sources"
	"github.com/fluidsim/fluidsim/topology"
)

// ResolveExtremal returns a copy of the network in which each sources.Extremal
// is the sources.OnOff that it stands for. It fails only if the network is invalid.
//
// For mean delay, the plateau is the worst for one copy alone at its first node.
// For overflow it is the worst for a single source, or among several it lasts
// until the many-sources time scale. At an overloaded node it is 0.
func ResolveExtremal(net *topology.Network) (*topology.Network, error) {
	if err := net.Validate(); err != nil {
		return nil, err
	}
	resolved := *net
	resolved.Flows = slices.Clone(net.Flows)
	var n *network
	activity := cached(func(at overflowAt) (float64, error) { return at.worstActivity(), nil })
	for i, f := range net.Flows {
		source, ok := f.Source.(sources.Extremal)
		if !ok {
			continue
		}
		if n == nil {
			n = describe(net)
		}
		e, _ := source.Envelope()
		first := n.sites[n.Queue(f.Path[0]).Index].joint
		plateau := delayPlateau(e, first.Capacity)
		if source.Maximize == sources.Overflow {
			active, _ := activity(overflowAt{first, source.Level})
			plateau = max(0, active-e.BurstTime())
		}
		resolved.Flows[i].Source = sources.OnOff{Sigma: e.Sigma, Rho: e.Rho, Peak: e.Peak, Plateau: plateau, Phase: source.Phase}
	}
	return &resolved, nil
}

type overflowAt struct {
	*site
	level float64
}

// worstActivity is how long the sources should keep sending. Flows from upstream
// count as they entered the network, and unregulated ones as steady at their mean.
func (at overflowAt) worstActivity() float64 {
	classes, c := at.classes(), at.spare
	for _, f := range at.flows {
		if !f.regulated {
			c -= f.mean
		}
	}
	switch {
	case len(classes) == 0 || totalRate(classes) >= c*(1-1e-12):
		return 0
	case len(classes) == 1 && classes[0].Count == 1:
		return classes[0].BurstTime() + overflowPlateau(classes[0].Envelope, c, at.level)
	}
	return findSaddle(classes, c, at.level).time
}
