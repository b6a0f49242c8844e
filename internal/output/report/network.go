package report

import (
	"cmp"
	"slices"
	"strings"

	"github.com/fluidsim/fluidsim/internal/output/readable"
	"github.com/fluidsim/fluidsim/internal/output/view"
	"github.com/fluidsim/fluidsim/results"
)

// maxNodes is as many as stay legible on one screen.
const maxNodes = 30

// graph is the part of a network that is drawn, before any layout.
type graph struct {
	// nodes come after those that feed them, as far as cycles allow, and near them.
	nodes []*node
	edges []*edge
	// omitted counts the nodes left out.
	omitted int
}

type node struct {
	results.Load
	entering, leaving []string
	in, out           []*edge
}

// edge is all the traffic from one node to another.
type edge struct {
	from, to *node
	rate     float64
	flows    []string
}

// pathsOf lists a flow's own path and its branches.
func pathsOf(flow results.Flow) []results.Branch {
	return append([]results.Branch{{Name: flow.Name, Path: flow.Path}}, flow.Multicast...)
}

func newGraph(doc view.Document, point results.Point) graph {
	loads := busiest(doc, point)
	g, nodes := graph{omitted: len(point.Loads) - len(loads)}, map[string]*node{}
	for _, load := range loads {
		nodes[load.Node] = &node{Load: load}
	}
	for _, flow := range doc.Report.Flows {
		if flow.Count > 0 {
			g.follow(flow, nodes)
		}
	}
	// A search backwards from each end of the network keeps the nodes of a subtree together.
	placed := map[*node]bool{}
	var place func(*node)
	place = func(n *node) {
		if placed[n] {
			return
		}
		placed[n] = true
		for _, e := range n.in {
			place(e.from)
		}
		g.nodes = append(g.nodes, n)
	}
	for _, endsOnly := range []bool{true, false} {
		for _, load := range loads {
			if n := nodes[load.Node]; len(n.out) == 0 || !endsOnly {
				place(n)
			}
		}
	}
	return g
}

// busiest keeps maxNodes, in their order: first those that were selected, then those
// with a target, then the most loaded. Among equals it takes those linked to the kept,
// so that a symmetric network shows a whole part of itself.
func busiest(doc view.Document, point results.Point) []results.Load {
	rank := map[string]int{}
	for _, target := range point.Targets {
		rank[target.Node] = 1
	}
	for _, node := range doc.Only.Nodes {
		rank[node] = 2
	}
	neighbours := map[string][]string{}
	for _, flow := range doc.Report.Flows {
		for _, path := range pathsOf(flow) {
			for i, node := range path.Path {
				if slices.Contains(doc.Only.Flows, path.Name) {
					rank[node] = 2
				}
				if i > 0 {
					before := path.Path[i-1]
					neighbours[before], neighbours[node] = append(neighbours[before], node), append(neighbours[node], before)
				}
			}
		}
	}
	share := func(load results.Load) float64 { return float64(float32(load.Rate / load.Capacity)) } // rounding is no difference
	kept, links := map[string]bool{}, map[string]int{}
	for left := slices.Clone(point.Loads); len(left) > 0 && len(kept) < maxNodes; {
		next := slices.MaxFunc(left, func(a, b results.Load) int {
			return cmp.Or(rank[a.Node]-rank[b.Node], cmp.Compare(share(a), share(b)), links[a.Node]-links[b.Node])
		}).Node
		kept[next], left = true, slices.DeleteFunc(left, func(load results.Load) bool { return load.Node == next })
		for _, node := range neighbours[next] {
			links[node]++
		}
	}
	return slices.DeleteFunc(slices.Clone(point.Loads), func(load results.Load) bool { return !kept[load.Node] })
}

// follow adds a flow to the nodes and edges that it crosses, once however many of its paths do.
func (g *graph) follow(flow results.Flow, nodes map[string]*node) {
	crossed := map[*node]bool{}
	for _, path := range pathsOf(flow) {
		for i, name := range path.Path {
			here := nodes[name]
			if here != nil && i == len(path.Path)-1 {
				here.leaving = append(here.leaving, path.Name)
			}
			if here == nil || crossed[here] {
				continue
			}
			if crossed[here] = true; i == 0 {
				here.entering = append(here.entering, flow.Name)
			} else if from := nodes[path.Path[i-1]]; from != nil {
				e := g.edge(from, here)
				e.rate, e.flows = e.rate+flow.Rate, append(e.flows, flow.Name)
			}
		}
	}
}

func (g *graph) edge(from, to *node) *edge {
	if i := slices.IndexFunc(from.out, func(e *edge) bool { return e.to == to }); i >= 0 {
		return from.out[i]
	}
	e := &edge{from: from, to: to}
	g.edges, from.out, to.in = append(g.edges, e), append(from.out, e), append(to.in, e)
	return e
}

// nameFlows names a few flows, and counts more.
func nameFlows(names []string) string {
	const most = 12
	if len(names) > most {
		return readable.Count(len(names), "flow")
	}
	return readable.Line(strings.Join(names, ", "))
}

func percentOf(load results.Load) string {
	percent := readable.Percent(load.Rate / load.Capacity)
	if load.AtMost {
		return "≤ " + percent
	}
	return percent
}
