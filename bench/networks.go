package main

import (
	"fmt"
	"math/rand/v2"
	"slices"
)

// The four main workloads, on which the README's figures for speed rest.
var (
	ingress = link("ingress", window(4096, 5010, 5010),
		class(periodic, 200, 1, .002, 1.01, 0), class(periodic, 200, 10, .002, 1.01, 0))
	crowd = link("crowd", window(192, 125010, 125010),
		class(periodic, 5000, 1, .00008, 1.01, 0), class(periodic, 5000, 10, .00008, 1.01, 0))
	random = link("exp-off", window(1024, 5000, 30000),
		class(expOff, 200, 1, .002, 1.01, 0), class(expOff, 200, 10, .002, 1.01, 0))
	tandem = network("tandem", window(4096, 130, 200), []float64{10, 10},
		class(periodic, 80, 1, .0175, 11, 0, 1), class(periodic, 320, 1, .0175, 11, 0), class(periodic, 200, 1, .03, 11, 1))
)

// nearby moves each flow's parameters by a few percent, each in its own way, so that
// the periods have no common multiple.
func nearby(w workload) workload {
	w.Name, w.Flows = w.Name+", nearby", slices.Clone(w.Flows)
	for i := range w.Flows {
		f, k := &w.Flows[i], float64(i+1)
		f.Sigma, f.Rho, f.Peak = f.Sigma*(1+0.0314159*k), f.Rho*(1.02-0.0141421*k), f.Peak*(1+0.0271828*k)
	}
	return w
}

// fiveClasses is like ingress, but no flow has most of the events.
func fiveClasses() workload {
	var flows []flow
	for _, sigma := range []float64{1.618, 1.732, 1.839, 1.913, 2.071} {
		flows = append(flows, class(periodic, 80, sigma, .002, 1.01, 0))
	}
	return link("five classes", ingress.Run, flows...)
}

// population is ingress with any number of sources at the same load, over one period.
func population(sources, replications int) workload {
	rho := 0.8 / float64(sources)
	period := 10/rho + 10
	return link(fmt.Sprint(sources, " sources"), window(replications, period, period),
		class(periodic, sources/2, 1, rho, 1.01, 0), class(periodic, sources/2, 10, rho, 1.01, 0))
}

// routed has a flow of ten periodic sources on each path, and a load of 0.7 at every node.
func routed(name string, nodes int, paths [][]int) workload {
	const copies, rho, load = 10, 0.01, 0.7
	capacities, flows := make([]float64, nodes), make([]flow, len(paths))
	for i, path := range paths {
		flows[i] = class(periodic, copies, 1+float64(i%7)/7, rho, 4, path...)
		for _, n := range path {
			capacities[n] += copies * rho / load
		}
	}
	for i, capacity := range capacities {
		if capacity == 0 {
			capacities[i] = 1
		}
	}
	return network(name, window(32, 200, 200), capacities, flows...)
}

const hops = 5

// line has flows over five neighbouring nodes each.
func line(nodes, flows int) workload {
	paths := make([][]int, flows)
	for i := range paths {
		for h := range hops {
			paths[i] = append(paths[i], i%(nodes-hops+1)+h)
		}
	}
	return routed(fmt.Sprintf("line of %d nodes, %d flows", nodes, flows), nodes, paths)
}

// mesh has flows over five random nodes each, in rising order.
func mesh(nodes, flows int) workload {
	draw, paths := rand.New(rand.NewPCG(1, 1)), make([][]int, flows)
	for i := range paths {
		paths[i] = slices.Sorted(slices.Values(draw.Perm(nodes)[:hops]))
	}
	return routed(fmt.Sprintf("random DAG of %d nodes, %d flows", nodes, flows), nodes, paths)
}

// chain has one flow over all the nodes, and two that cross it at each.
func chain(nodes int) workload {
	paths := [][]int{nil}
	for i := range nodes {
		paths[0] = append(paths[0], i)
		paths = append(paths, []int{i}, []int{i})
	}
	return routed(fmt.Sprintf("chain of %d nodes", nodes), nodes, paths)
}
