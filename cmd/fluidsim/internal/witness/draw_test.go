package witness

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/fluidsim/fluidsim/sources"
	"github.com/fluidsim/fluidsim/topology"
)

// family is a kind of random network.
type family struct {
	name                                  string
	forks, priorities, multicast, buffers bool
	// leastMean is the mean ratio of witness to bound that even a short search must reach, and least that of every path.
	leastMean, least float64
}

var families = []family{
	{name: "trees", leastMean: 0.92, least: 0.8},
	{name: "forks", forks: true, leastMean: 0.9},
	{name: "multicast", forks: true, multicast: true, leastMean: 0.8},
	{name: "priority-trees", priorities: true, leastMean: 0.8},
	{name: "priority-forks", forks: true, priorities: true, multicast: true, leastMean: 0.8},
	// The bounds take no credit for what a buffer drops, so no ratio is promised here.
	{name: "buffers", forks: true, priorities: true, buffers: true},
}

// draw makes up to nine nodes, with peaks, counts, shapers and latencies, at loads from 0.3 to 0.95.
func (f family) draw(seed uint64) *topology.Network {
	rng := rand.New(rand.NewPCG(seed, 7))
	between := func(low, high float64) float64 { return low * math.Pow(high/low, rng.Float64()) }
	net, nodes := &topology.Network{}, 3+rng.IntN(7)
	next := make([]int, nodes)
	for i := range nodes {
		net.Nodes = append(net.Nodes, topology.Node{Name: fmt.Sprint("n", i), Latency: float64(rng.IntN(2)) * rng.Float64(), Propagation: float64(rng.IntN(4) / 3)})
		next[i] = i + 1 + rng.IntN(max(1, min(3, nodes-1-i)))
	}
	peaks := rng.IntN(3)
	for i := range nodes + rng.IntN(nodes) {
		source := sources.OnOff{Sigma: between(1, 20), Rho: between(0.5, 4), Peak: math.Inf(1)}
		if rng.IntN(2) < peaks {
			source.Peak = source.Rho * between(1.5, 20)
		}
		flow := topology.Flow{Name: fmt.Sprint("f", i), Count: 1 + rng.IntN(2)*rng.IntN(4), Source: source}
		if peaks > 0 && rng.IntN(5) == 0 {
			flow.Shape = &sources.Envelope{Sigma: source.Sigma * between(0.1, 1), Rho: source.Rho * between(1, 3), Peak: math.Inf(1)}
		}
		for at, length := rng.IntN(nodes), 1+rng.IntN(nodes); at < nodes && len(flow.Path) < length; {
			if flow.Path = append(flow.Path, net.Nodes[at].Name); f.forks {
				at += 1 + rng.IntN(3)
			} else {
				at = next[at]
			}
		}
		if f.priorities {
			flow.Priority = rng.IntN(3)
		}
		fork := rng.IntN(len(flow.Path))
		if to := net.NodeIndex(flow.Path[fork]) + 1 + rng.IntN(2); f.multicast && to < nodes && !slices.Contains(flow.Path, net.Nodes[to].Name) {
			flow.Multicast = []topology.Branch{{Name: flow.Name + "b", Path: append(slices.Clone(flow.Path[:fork+1]), net.Nodes[to].Name)}}
		}
		// In some networks the top priority runs against the others, which makes cycles.
		if f.forks && flow.Priority == 2 && seed%2 == 0 {
			flow.Multicast = nil
			slices.Reverse(flow.Path)
		}
		net.Flows = append(net.Flows, flow)
	}
	for i, hops := range net.Hops() {
		rate := 0.0
		for _, hop := range hops {
			rate += net.Flows[hop.Flow].Rate()
		}
		net.Nodes[i].Capacity = max(rate, 0.5) / (0.3 + 0.65*rng.Float64())
		if f.buffers && rng.IntN(3) == 0 {
			net.Nodes[i].Buffer = new(between(2, 50))
		}
	}
	return net
}
