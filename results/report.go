package results

import (
	"github.com/fluidsim/fluidsim/internal/traits"
	"github.com/fluidsim/fluidsim/metrics"
	"github.com/fluidsim/fluidsim/sources"
	"github.com/fluidsim/fluidsim/topology"
)

// Report is what plots and the HTML report need beyond the rows, so that they
// can be drawn again without the scenario.
type Report struct {
	// File is the scenario's file name, without its folder, and Source its text.
	File   string `json:"file"`
	Source string `json:"source"`
	// Command is the words of a command that repeats the run. It holds only
	// what changes the numbers, so that equal studies save equal documents.
	Command []string `json:"command"`
	// Plots are those that the scenario asks for; with none, the obvious ones are drawn.
	Plots []Plot `json:"plots,omitempty"`
	// Point is the position, among the points, of the one that Flows and Path describe.
	Point int    `json:"point"`
	Flows []Flow `json:"flows"`
	Path  *Path  `json:"path,omitempty"`
}

// Plot asks for a metric to be drawn.
type Plot struct {
	Metric metrics.Metric `json:"metric"`
	// Against is a swept parameter, "level", or empty for the obvious choice.
	Against string `json:"against,omitempty"`
	// Node, Flow and Level, where given, select among the metric's rows.
	Node  string   `json:"node,omitempty"`
	Flow  string   `json:"flow,omitempty"`
	Level *float64 `json:"level,omitempty"`
	Title string   `json:"title,omitempty"`
	// XScale and YScale are "linear", "log", or empty to follow the data.
	XScale string `json:"x_scale,omitempty"`
	YScale string `json:"y_scale,omitempty"`
	// XLabel and YLabel, where given, name the axes.
	XLabel string `json:"x_label,omitempty"`
	YLabel string `json:"y_label,omitempty"`
	// Bounds, where given, names the bounds to draw. It is a pointer so that plots can be compared.
	Bounds *[]string `json:"bounds,omitempty"`
}

// Path is a sample of a node's backlog: the corners of a piecewise-linear curve.
type Path struct {
	Node     string    `json:"node"`
	Times    []float64 `json:"times"`
	Backlogs []float64 `json:"backlogs"`
}

// Load is the traffic that reaches a node.
type Load struct {
	Node     string  `json:"node"`
	Capacity float64 `json:"capacity"`
	// Rate is the mean rate that arrives.
	Rate float64 `json:"rate"`
	// AtMost is set if Rate is an upper limit, since a buffer on the way may drop fluid, or packets lose tokens.
	AtMost bool `json:"at_most,omitempty"`
	// Buffer is absent if it is unlimited.
	Buffer Number `json:"buffer"`
}

// Loads lists the load of each node of a valid network.
func Loads(net *topology.Network) []Load {
	loads := make([]Load, len(net.Nodes))
	for i, rate := range net.Rates() {
		node := net.Nodes[i]
		loads[i] = Load{Node: node.Name, Capacity: node.Capacity, Rate: rate, Buffer: Number(node.Limit())}
	}
	// thinned holds the flows and nodes after which fluid may be missing.
	thinned := map[[2]int]bool{}
	for _, q := range net.Queues() {
		for _, hop := range q.Hops {
			before := thinned[[2]int{hop.Flow, hop.From}] || losesTokens(net.Flows[hop.Flow])
			loads[q.Node].AtMost = loads[q.Node].AtMost || before
			if before || net.Nodes[q.Node].Buffer != nil && net.Flows[hop.Flow].Count > 0 {
				thinned[[2]int{hop.Flow, q.Node}] = true
			}
		}
	}
	return loads
}

// losesTokens reports whether a flow may send less than its source's mean rate.
func losesTokens(flow topology.Flow) bool {
	packets, ok := flow.Source.(sources.Packets)
	return ok && flow.Count > 1 && packets.Phase != sources.Aligned
}

// Flow describes a flow for the reader of a report.
type Flow struct {
	Name  string   `json:"name"`
	Path  []string `json:"path"`
	Count int      `json:"count"`
	// Source is the kind of source, as a scenario names it.
	Source string `json:"source"`
	// Rate is the mean rate of all copies together.
	Rate     float64 `json:"rate"`
	Priority int     `json:"priority,omitempty"`
	// Multicast holds the flow's further paths.
	Multicast []Branch `json:"multicast,omitempty"`
}

// Branch is one more path of a multicast flow.
type Branch struct {
	Name string   `json:"name"`
	Path []string `json:"path"`
}

// Flows describes the flows of a valid network.
func Flows(net *topology.Network) []Flow {
	flows := make([]Flow, len(net.Flows))
	for i, flow := range net.Flows {
		flows[i] = Flow{Name: flow.Name, Path: flow.Path, Count: flow.Count, Source: traits.Of(flow.Source).Name, Rate: flow.Rate(), Priority: flow.Priority}
		for _, branch := range flow.Multicast {
			flows[i].Multicast = append(flows[i].Multicast, Branch(branch))
		}
	}
	return flows
}
