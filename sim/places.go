package sim

import (
	"github.com/fluidsim/fluidsim/metrics"
	"github.com/fluidsim/fluidsim/sim/internal/measure"
	"github.com/fluidsim/fluidsim/topology"
)

// places finds the names of a key in a sample.
type places struct {
	nodes, flows map[string]int
	hops         [][]topology.Hop
	paths        [][]stop // by flow
}

// stop is a node, and a position among its hops.
type stop struct{ node, hop int }

func (s stop) in(sample *measure.Sample) *measure.Hop { return &sample.Nodes[s.node].Hops[s.hop] }

func placesOf(net *topology.Network) places {
	p := places{nodes: map[string]int{}, flows: map[string]int{}, hops: net.Hops(), paths: make([][]stop, len(net.Flows))}
	for i, flow := range net.Flows {
		p.flows[flow.Name], p.paths[i] = i, make([]stop, len(flow.Path))
	}
	for i, node := range net.Nodes {
		p.nodes[node.Name] = i
		for h, hop := range p.hops[i] {
			p.paths[hop.Flow][hop.Position] = stop{i, h}
		}
	}
	return p
}

// stops lists the hops that a key covers: all at its node, one, or its flow's path.
func (p places) stops(key metrics.Key) []stop {
	node := p.nodes[key.Node]
	if key.Flow == "" {
		stops := make([]stop, len(p.hops[node]))
		for h := range stops {
			stops[h] = stop{node, h}
		}
		return stops
	}
	path := p.paths[p.flows[key.Flow]]
	for i, s := range path {
		if key.Node != "" && s.node == node {
			return path[i : i+1]
		}
	}
	return path
}

// hopSums adds up the sums of several hops.
type hopSums struct{ offered, lost, admitted, waited float64 }

func sumOver(stops []stop, sample *measure.Sample) hopSums {
	var sums hopSums
	for _, s := range stops {
		hop := s.in(sample)
		sums.offered += hop.Offered
		sums.lost += hop.Lost
		sums.admitted += hop.Admitted()
		sums.waited += hop.Waited
	}
	return sums
}
