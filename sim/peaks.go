package sim

import (
	"math"
	"slices"

	"github.com/fluidsim/fluidsim/sources"
	"github.com/fluidsim/fluidsim/topology"
)

// boundlessPeak is how many times what drains it a peak must be, to differ from a batch by less than rounding does.
const boundlessPeak = 1e8

// withBatches is a copy of a valid network in which such peaks are unlimited. The clock could not tell the ends of their bursts apart.
func withBatches(net *topology.Network) *topology.Network {
	simulated, capacities := *net, map[string]float64{}
	for _, node := range net.Nodes {
		capacities[node.Name] = node.Capacity
	}
	simulated.Flows = slices.Clone(net.Flows)
	for i := range simulated.Flows {
		f := &simulated.Flows[i]
		drain := max(capacities[f.Path[0]], f.Rate())
		lift := func(peak *float64) {
			if *peak >= boundlessPeak*drain {
				*peak = math.Inf(1)
			}
		}
		if f.Shape != nil {
			f.Shape, drain = new(*f.Shape), max(drain, f.Shape.Rho)
			if lift(&f.Shape.Peak); !math.IsInf(f.Shape.Peak, 1) {
				drain = max(drain, f.Shape.Peak)
			}
		}
		switch s := f.Source.(type) {
		case sources.OnOff:
			lift(&s.Peak)
			f.Source = s
		case sources.ExpOff:
			lift(&s.Peak)
			f.Source = s
		case sources.Markov:
			lift(&s.Peak)
			f.Source = s
		}
	}
	return &simulated
}
