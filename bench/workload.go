package main

import (
	"fmt"
	"math/rand/v2"
	"slices"
)

// workload is a scenario; its JSON is the scenario file.
type workload struct {
	Name    string               `json:"name"`
	Nodes   []node               `json:"nodes"`
	Flows   []flow               `json:"flows"`
	Measure map[string][]float64 `json:"measure,omitempty"`
	Run     settings             `json:"run"`
}

type node struct {
	Name     string  `json:"name"`
	Capacity float64 `json:"capacity"`
}

type flow struct {
	Name   string   `json:"name"`
	Source string   `json:"source"`
	Count  int      `json:"count"`
	Sigma  float64  `json:"sigma"`
	Rho    float64  `json:"rho"`
	Peak   float64  `json:"peak,omitempty"`
	Path   []string `json:"path"`
}

type settings struct {
	Replications int     `json:"replications"`
	Warmup       float64 `json:"warmup"`
	Horizon      float64 `json:"horizon"`
	Engine       string  `json:"engine,omitempty"`
	Step         float64 `json:"step,omitempty"`
	Rare         string  `json:"rare,omitempty"`
}

const (
	periodic, expOff = "onoff", "exp-off"
	// batches is the peak of a source whose bursts arrive at once.
	batches = 0
)

// window is a fixed amount of work.
func window(replications int, warmup, horizon float64) settings {
	return settings{Replications: replications, Warmup: warmup, Horizon: horizon}
}

// class is a flow over the nodes at some positions.
func class(source string, count int, sigma, rho, peak float64, path ...int) flow {
	f := flow{Source: source, Count: count, Sigma: sigma, Rho: rho, Peak: peak}
	for _, i := range path {
		f.Path = append(f.Path, nodeName(i))
	}
	return f
}

func nodeName(i int) string { return fmt.Sprint("n", i) }

func network(name string, run settings, capacities []float64, flows ...flow) workload {
	w := workload{Name: name, Flows: flows, Run: run}
	for i, capacity := range capacities {
		w.Nodes = append(w.Nodes, node{nodeName(i), capacity})
	}
	for i := range flows {
		flows[i].Name = fmt.Sprint("f", i)
	}
	return w
}

// link is one node of capacity 1.
func link(name string, run settings, flows ...flow) workload {
	return network(name, run, []float64{1}, flows...)
}

func (w workload) on(engine string) workload {
	w.Run.Engine = engine
	return w
}

func (w workload) replicated(n int) workload {
	w.Run.Replications = n
	return w
}

func (w workload) lengthened(factor int) workload {
	w.Run.Horizon *= float64(factor)
	return w
}

// The four workloads that the targets for speed are set on.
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
	return network(name, window(32, 500, 1000), capacities, flows...)
}

const hops = 5

// line has five flows for each node, each over five neighbouring nodes.
func line(nodes int) workload {
	paths := make([][]int, 5*nodes)
	for i := range paths {
		for h := range hops {
			paths[i] = append(paths[i], i%(nodes-hops+1)+h)
		}
	}
	return routed(fmt.Sprintf("line of %d nodes, %d flows", nodes, len(paths)), nodes, paths)
}

// mesh has five flows for each node, each over five random nodes in rising order.
func mesh(nodes int) workload {
	draw, paths := rand.New(rand.NewPCG(1, 1)), make([][]int, 5*nodes)
	for i := range paths {
		paths[i] = slices.Sorted(slices.Values(draw.Perm(nodes)[:hops]))
	}
	return routed(fmt.Sprintf("random DAG of %d nodes, %d flows", nodes, len(paths)), nodes, paths)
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
