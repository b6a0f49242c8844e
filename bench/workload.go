package main

import (
	"cmp"
	"fmt"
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
	// Pairs is only read from results.
	Pairs int `json:"pairs,omitempty"`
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

func (w workload) title() string { return w.Name + ", engine " + cmp.Or(w.Run.Engine, "auto") }

func (w workload) on(engine string) workload {
	w.Run.Engine = engine
	return w
}

func (w workload) replicated(n int) workload {
	w.Run.Replications = n
	return w
}

// peaked sets each flow's peak to a multiple of the capacity that it first meets.
func (w workload) peaked(ratio float64) workload {
	w.Name, w.Flows = w.Name+", "+peakName(ratio), slices.Clone(w.Flows)
	for i, f := range w.Flows {
		w.Flows[i].Peak = ratio * w.Nodes[w.entry(f)].Capacity
	}
	return w
}

func peakName(ratio float64) string {
	if ratio == batches {
		return "batches"
	}
	return fmt.Sprintf("peak %g", ratio)
}

// entry is the position of a flow's first node.
func (w workload) entry(f flow) int {
	return slices.IndexFunc(w.Nodes, func(n node) bool { return n.Name == f.Path[0] })
}

func (w workload) lengthened(factor int) workload {
	w.Run.Horizon *= float64(factor)
	return w
}
