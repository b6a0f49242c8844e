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
	timed := map[string]int{}
	for _, f := range net.Flows {
		if net.Slot == 0 && isTimed(f.Source) {
			timed[f.Path[0]]++
		}
	}
	simulated.Flows = slices.Clone(net.Flows)
	for i := range simulated.Flows {
		f := &simulated.Flows[i]
		if isTimed(f.Source) && timed[f.Path[0]] > 1 {
			continue // Where bursts begin together their peaks say who is served first, however large they are.
		}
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

// isTimed reports whether a source's bursts can begin at the very moment of another's.
func isTimed(source sources.Source) bool {
	switch s := source.(type) {
	case sources.OnOff:
		return s.Phase != sources.Random
	case sources.Packets, sources.Schedule:
		return true
	}
	return false
}
