package topology

import (
	"fmt"
	"math"
	"strings"
	"unicode"
)

// Problem is one reason why a network is not valid.
type Problem struct {
	// Node and Flow are positions in the network's lists, or −1.
	Node, Flow int
	// Key leads to the faulty value by the names that a scenario uses, such as
	// ["shape", "rho"] or ["path", "2"]. It is empty for a node or flow as a whole.
	Key []string
	// Overloaded marks a node or shaper whose backlog would grow without end.
	Overloaded bool

	format string
	args   []any
}

// rate marks an argument of a message that Text may give a unit.
type rate float64

func (p Problem) Error() string {
	return p.Text(func(rate float64) string { return fmt.Sprintf("%.6g", rate) })
}

// Text is the message of the problem, with its rates written by the caller.
func (p Problem) Text(formatRate func(float64) string) string {
	args := make([]any, len(p.args))
	for i, arg := range p.args {
		if r, ok := arg.(rate); ok {
			arg = formatRate(float64(r))
		}
		args[i] = arg
	}
	return fmt.Sprintf(p.format, args...)
}

// Problems is the error that Validate returns.
type Problems []Problem

func (p Problems) Error() string {
	lines := make([]string, len(p))
	for i, problem := range p {
		lines[i] = problem.Error()
	}
	return strings.Join(lines, "\n")
}

// Validate checks that the network can be simulated or bounded: its numbers are
// in range, its paths name its nodes and form no cycle within a priority, and no
// node without a buffer is overloaded. The error, if any, is a [Problems] that
// lists every fault.
func (n *Network) Validate() error {
	var problems Problems
	whole := checker{problems: &problems, node: -1, flow: -1}
	if len(n.Nodes) == 0 {
		whole.report("nodes", "the network has no nodes")
	}
	whole.nonNegative("slot", n.Slot)

	nodes := make(map[string]bool, len(n.Nodes))
	for i, node := range n.Nodes {
		c := checker{problems: &problems, node: i, flow: -1, name: node.Name}
		c.checkName("name", node.Name, nodes)
		c.checkNode(node, n.Slot)
	}
	flows := make(map[string]bool, len(n.Flows))
	for i, flow := range n.Flows {
		c := checker{problems: &problems, node: -1, flow: i, name: flow.Name}
		c.checkName("name", flow.Name, flows)
		c.checkPath("path", flow.Path, nodes)
		c.checkMulticast(flow, nodes, flows)
		c.checkTraffic(flow, n.Slot)
	}
	problems = append(problems, n.soundPart(problems).routingProblems()...)
	if len(problems) == 0 {
		return nil
	}
	return problems
}

const (
	// Numbers stay this far inside the range of a float64, so that formulas can cube them.
	smallest, largest = 1e-100, 1e100
	// rounding is the relative difference below which two computed numbers are equal.
	rounding = 1e-12
)

// checker adds the problems of one node, one flow, or the network as a whole.
type checker struct {
	problems   *Problems
	node, flow int
	name       string
}

func (c checker) kind() string {
	if c.node >= 0 {
		return "node"
	}
	return "flow"
}

// report adds a problem at a key, whose parts are joined by dots.
func (c checker) report(key, format string, args ...any) {
	if c.node >= 0 || c.flow >= 0 {
		format, args = "%s %.60q: "+format, append([]any{c.kind(), c.name}, args...)
	}
	*c.problems = append(*c.problems, Problem{
		Node: c.node, Flow: c.flow, Key: strings.Split(key, "."), format: format, args: args,
	})
}

func (c checker) positive(key string, value float64) bool {
	if value <= 0 {
		c.report(key, "%s must be above 0, and is %g", key, value)
		return false
	}
	return c.nonNegative(key, value)
}

func (c checker) nonNegative(key string, value float64) bool {
	switch {
	case value < 0:
		c.report(key, "%s cannot be negative, and is %g", key, value)
	case value != 0 && !(smallest <= value && value <= largest):
		c.report(key, "%s must be between %g and %g, and is %g", key, smallest, largest, value)
	default:
		return true
	}
	return false
}

func (c checker) checkName(key, name string, taken map[string]bool) {
	switch {
	case name == "":
		c.report(key, "the name is empty")
	case strings.ContainsFunc(name, unicode.IsControl):
		c.report(key, "the name holds a control character")
	case taken[name] && key == "name":
		c.report(key, "another %s has this name; give each its own", c.kind())
	case taken[name]:
		c.report(key, "another flow or multicast path is named %.60q; give each its own name", name)
	}
	taken[name] = true
}

func (c checker) checkNode(node Node, slot float64) {
	c.positive("capacity", node.Capacity)
	if node.Buffer != nil {
		c.nonNegative("buffer", *node.Buffer)
	}
	c.nonNegative("max_packet", node.MaxPacket)
	c.checkDelay("latency", node.Latency, slot)
	c.checkDelay("propagation", node.Propagation, slot)
	if c.nonNegative("line_rate", node.LineRate) && node.LineRate > 0 && node.LineRate < node.Capacity*(1-rounding) {
		c.report("line_rate", "line_rate (%v) must be at least capacity (%v)", rate(node.LineRate), rate(node.Capacity))
	}
}

func (c checker) checkDelay(key string, delay, slot float64) {
	if !c.nonNegative(key, delay) || !(slot > 0) {
		return
	}
	if slots := delay / slot; math.Abs(slots-math.Round(slots)) > 1e-9*slots {
		c.report(key, "%s must be a whole number of slots, and is %.6g of them", key, slots)
	}
}

func (c checker) checkPath(key string, path []string, nodes map[string]bool) {
	if len(path) == 0 {
		c.report(key, "the path is empty; list the nodes that the flow crosses")
	}
	for i, name := range path {
		if !nodes[name] {
			c.report(fmt.Sprint(key, ".", i), "unknown node %.60q", name)
		}
	}
}

// checkMulticast checks that a flow's paths have names of their own, and form a tree.
func (c checker) checkMulticast(flow Flow, nodes, names map[string]bool) {
	if len(flow.Multicast) == 0 || len(flow.Path) == 0 {
		return
	}
	parents := map[string]string{}
	for i, name := range flow.Path[1:] {
		parents[name] = flow.Path[i]
	}
	for b, branch := range flow.Multicast {
		key, before := fmt.Sprint("multicast.", b), len(*c.problems)
		c.checkName(key+".name", branch.Name, names)
		if c.checkPath(key+".path", branch.Path, nodes); len(*c.problems) > before {
			continue
		}
		if branch.Path[0] != flow.Path[0] {
			c.report(key+".path.0", "the multicast path %.60q must begin at the flow's first node, %.60q", branch.Name, flow.Path[0])
			continue
		}
		for i, name := range branch.Path[1:] {
			if parent, seen := parents[name]; seen && parent != branch.Path[i] || name == flow.Path[0] {
				c.report(fmt.Sprint(key, ".path.", i+1),
					"the multicast path %.60q reaches node %.60q by a second way; a flow's paths must form a tree", branch.Name, name)
				break
			}
			parents[name] = branch.Path[i]
		}
	}
}
