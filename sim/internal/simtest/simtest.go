// Package simtest builds the networks that the simulator's tests share.
package simtest

import (
	"flag"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/fluidsim/fluidsim/sources"
	"github.com/fluidsim/fluidsim/topology"
)

// Networks is the tests' -networks flag.
var Networks = flag.Uint64("networks", 8, "how many random networks the property tests draw")

var inf = math.Inf(1)

// OnOff is a periodic source with a random phase and no plateau.
func OnOff(sigma, rho, peak float64) sources.OnOff {
	return sources.OnOff{Sigma: sigma, Rho: rho, Peak: peak}
}

// Aligned has every copy of a source burst when measuring begins.
func Aligned(s sources.OnOff) sources.OnOff {
	s.Phase = sources.Aligned
	return s
}

// RandomNetwork draws an acyclic network whose flows merge, split and rejoin.
func RandomNetwork(seed uint64, buffers bool) *topology.Network {
	return draw(seed, buffers, func(*topology.Network) {})
}

// RandomPriorityNetwork is a RandomNetwork with up to three priorities and with multicast.
// The middle priority runs against the others, so the nodes may form a cycle.
func RandomPriorityNetwork(seed uint64, buffers bool) *topology.Network {
	rng := rand.New(rand.NewPCG(seed, 2))
	return draw(seed, buffers, func(net *topology.Network) {
		priorities := []int{1, 2, 3, 3}[rng.IntN(4)]
		for i := range net.Flows {
			f := &net.Flows[i]
			var order []string
			for _, node := range net.Nodes {
				order = append(order, node.Name)
			}
			if f.Priority = rng.IntN(priorities) - 1; f.Priority == 0 {
				slices.Reverse(f.Path)
				slices.Reverse(order)
			}
			for b := range rng.IntN(3) {
				addBranch(f, fmt.Sprint(f.Name, "-", b), order, rng)
			}
		}
	})
}

// addBranch follows a part of one of a flow's paths, and may go on to later nodes that the flow does not yet reach.
func addBranch(f *topology.Flow, name string, order []string, rng *rand.Rand) {
	branches := f.Branches()
	stem := branches[rng.IntN(len(branches))].Path
	path := slices.Clone(stem[:1+rng.IntN(len(stem))])
	for _, node := range order[slices.Index(order, path[len(path)-1]):] {
		if !slices.ContainsFunc(branches, func(b topology.Branch) bool { return slices.Contains(b.Path, node) }) && rng.IntN(4) > 0 {
			path = append(path, node)
		}
	}
	f.Multicast = append(f.Multicast, topology.Branch{Name: name, Path: path})
}

// draw lets route change the flows before the capacities are fitted to them.
func draw(seed uint64, buffers bool, route func(*topology.Network)) *topology.Network {
	rng := rand.New(rand.NewPCG(seed, 1))
	between := func(low, high float64) float64 { return low * math.Pow(high/low, rng.Float64()) }
	net := &topology.Network{}
	for i := range 1 + rng.IntN(4) {
		net.Nodes = append(net.Nodes, topology.Node{
			Name: fmt.Sprint("n", i), Latency: float64(rng.IntN(2)) * between(0.1, 3), Propagation: float64(rng.IntN(2)) * between(0.1, 3),
		})
	}
	for i := range 2 + rng.IntN(4) {
		f := topology.Flow{Name: fmt.Sprint("f", i), Count: int(between(1, 12))}
		for len(f.Path) == 0 {
			for _, node := range net.Nodes {
				if rng.IntN(3) > 0 {
					f.Path = append(f.Path, node.Name)
				}
			}
		}
		sigma, rho := between(0.5, 3), between(0.1, 0.4)/float64(f.Count)
		peak := []float64{between(0.5, 1), between(1, 4), 40, inf}[rng.IntN(4)]
		switch kind := rng.IntN(9); {
		case kind < 3 || i == 0:
			f.Source = sources.OnOff{Sigma: sigma, Rho: rho, Peak: peak, Plateau: float64(kind%2) * between(1, 20)}
		case kind == 3:
			f.Source = sources.ExpOff{Sigma: sigma, Rho: rho, Peak: peak}
		case kind == 4:
			f.Source = sources.Markov{Sigma: sigma, Rho: rho, Peak: peak}
		case kind == 5:
			f.Source = sources.Constant{Rho: rho}
		case kind == 6:
			f.Source = sources.Packets{Sigma: 3 * sigma / 4, Rho: rho, Packet: sigma / 4}
		case kind == 7:
			gap := sigma / rho
			f.Source = sources.Trace{Times: []float64{0, 0.1 * gap, 1.3 * gap, 3 * gap}, Sizes: []float64{sigma, sigma / 2, 2 * sigma, sigma / 2}}
		default:
			f.Source, f.Shape = sources.ExpOff{Sigma: sigma, Rho: rho, Peak: inf}, &sources.Envelope{Sigma: sigma, Rho: 2 * rho, Peak: max(peak, 3*rho)}
		}
		net.Flows = append(net.Flows, f)
	}
	route(net)
	for i, rate := range offered(net) {
		net.Nodes[i].Capacity = rate / between(0.4, 0.8)
		if buffers && rng.IntN(2) == 0 {
			buffer := between(1, 6)
			net.Nodes[i].Buffer, net.Nodes[i].Capacity = &buffer, rate/between(0.5, 1.3)
		}
	}
	return net
}

// Crowded sends three flows of every source of a network, and three constant ones, along each of its first two routes.
// Flows of packets would burst at the same instants, so they are left out.
func Crowded(net topology.Network) *topology.Network {
	kinds := slices.DeleteFunc(slices.Clone(net.Flows), func(f topology.Flow) bool { _, is := f.Source.(sources.Packets); return is })
	kinds = slices.Repeat(append(kinds, topology.Flow{Source: sources.Constant{Rho: 0.05}}), 3)
	routes := net.Flows[:2]
	net.Nodes, net.Flows = slices.Clone(net.Nodes), nil
	for _, route := range routes {
		for i, kind := range kinds {
			f := route
			f.Name, f.Source, f.Shape, f.Count, f.Multicast = fmt.Sprint(f.Name, "/", i), kind.Source, kind.Shape, 1+i%2*(kind.Count/4), nil
			for _, branch := range route.Multicast {
				f.Multicast = append(f.Multicast, topology.Branch{Name: fmt.Sprint(branch.Name, "/", i), Path: branch.Path})
			}
			net.Flows = append(net.Flows, f)
		}
	}
	for i, rate := range offered(&net) {
		if net.Nodes[i].Capacity = rate / 0.7; net.Nodes[i].Buffer != nil {
			net.Nodes[i].Capacity = rate / 0.9
		}
	}
	return &net
}

// offered is a little more than the mean rate of the flows at each node.
func offered(net *topology.Network) (rates []float64) {
	for _, hops := range net.Hops() {
		rate := 0.01
		for _, hop := range hops {
			rate += net.Flows[hop.Flow].Rate()
		}
		rates = append(rates, rate)
	}
	return rates
}
