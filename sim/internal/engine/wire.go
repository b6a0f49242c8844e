package engine

import (
	"github.com/fluidsim/fluidsim/sim/internal/probe"
	"github.com/fluidsim/fluidsim/sim/internal/traffic"
)

// Port joins the input I of an engine without steps, which is one hop, to the rest of the network.
type Port[I any] struct {
	// Source is set where the flow enters the network, and each of Onward gets all that leaves.
	Source *traffic.Flow
	Onward []*I
	Sample *probe.Hop
	// Aged is set if the fluid is followed from end to end, and Whole where such a path ends.
	Aged  bool
	Whole *probe.Path
	// Rho is the mean rate of one copy.
	Rho float64
}

// Wire makes the inputs of each queue, which read flows and write to sample.
func Wire[I any](s *Setup, flows []*traffic.Flow, sample *probe.Sample, portOf func(*I) *Port[I]) [][]I {
	inputs, ports := make([][]I, len(s.Net.Queues)), make([]*Port[I], len(s.Net.Hops))
	for i, q := range s.Net.Queues {
		inputs[i] = make([]I, len(q.Hops))
		for h, hop := range q.Hops {
			port := portOf(&inputs[i][h])
			ports[hop.Index], port.Sample, port.Rho = port, &sample.Hops[hop.Index], s.Profiles[hop.Flow.Index].Rate
			if hop.Parent == nil {
				port.Source = flows[hop.Flow.Index]
			} else {
				parent := ports[hop.Parent.Index]
				parent.Onward = append(parent.Onward, &inputs[i][h])
			}
		}
	}
	for i, path := range s.Net.Paths {
		if !sample.Paths[i].Wait.On {
			continue
		}
		for _, hop := range path.Hops {
			ports[hop.Index].Aged = true
		}
		ports[path.Hops[len(path.Hops)-1].Index].Whole = &sample.Paths[i]
	}
	return inputs
}
