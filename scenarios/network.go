package scenarios

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/fluidsim/fluidsim/internal/input/units"
	"github.com/fluidsim/fluidsim/topology"
)

var nodeKeys = []string{"name", "capacity", "buffer", "latency", "propagation", "line_rate", "max_packet"}

// placedNetwork is a network with the places of its parts in the file.
type placedNetwork struct {
	*topology.Network
	nodes, flows []section
}

func (r *reader) readNetwork(slot float64) placedNetwork {
	n := placedNetwork{Network: &topology.Network{Slot: slot}}
	for i, v := range r.items(r.top["nodes"], "nodes", maxNodes) {
		restore := r.about(subjectOf("node", i, v))
		s := r.section(v, nodeKeys)
		n.Nodes, n.nodes = append(n.Nodes, readNode(s)), append(n.nodes, s)
		restore()
	}
	sources, keys := 0, flowKeys()
	for i, v := range r.items(r.top["flows"], "flows", maxFlows) {
		restore := r.about(subjectOf("flow", i, v))
		s := r.section(v, keys)
		n.Flows, n.flows = append(n.Flows, readFlow(s, slot)), append(n.flows, s)
		sources += n.Flows[i].Count
		restore()
	}
	if flows := r.top["flows"]; sources > maxSources {
		r.errorAt(flows.at, "the flows have %d copies in all, and the limit is %d", sources, maxSources)
	} else if flows != nil && len(n.Flows) == 0 && !r.failed[flows] {
		r.errorAt(flows.at, "there are no flows; a scenario needs at least one")
	}
	return n
}

func subjectOf(kind string, i int, v *value) string {
	if name := v.child("name"); name != nil && name.kind == scalar {
		return kind + " " + quote(name.text) + ": "
	}
	return fmt.Sprintf("%s %d: ", kind, i+1)
}

func readNode(s section) topology.Node {
	s.require("name")
	node := topology.Node{
		Name:        s.name("name"),
		Capacity:    s.needed("capacity", units.Rate),
		Latency:     s.number("latency", units.Time, 0),
		Propagation: s.number("propagation", units.Time, 0),
		MaxPacket:   s.number("max_packet", units.Volume, 0),
	}
	if s.has("line_rate") {
		node.LineRate = s.r.positive(s.values["line_rate"], "line_rate", units.Rate)
	}
	if buffer := s.limit("buffer", units.Volume); !math.IsInf(buffer, 1) {
		node.Buffer = &buffer
	}
	return node
}

// validate reports the network's problems at their places, but not those that
// follow from an error already reported. It tells whether the paths are sound.
func (r *reader) validate(n placedNetwork) bool {
	problems, _ := errors.AsType[topology.Problems](n.Validate())
	sound := true
	for _, p := range problems {
		sound = sound && p.Overloaded
		at, isNew := r.locate(n, p)
		if !isNew {
			continue
		}
		text := p.Text(r.formatRate)
		if name, unknown := unknownNode(n.Network, p); unknown {
			text += r.nodeHint(n.Network, name)
		}
		var kind error
		if p.Overloaded {
			kind = ErrOverloaded
		}
		r.errors.add(at, fmt.Sprint(p.Key), text, kind)
	}
	return sound
}

// unknownNode is the step of a path that a problem is about, if it names no node.
func unknownNode(net *topology.Network, p topology.Problem) (name string, unknown bool) {
	if len(p.Key) < 2 || p.Key[len(p.Key)-2] != "path" {
		return "", false
	}
	path := net.Flows[p.Flow].Path
	if p.Key[0] == "multicast" {
		branch, _ := index(p.Key[1])
		path = net.Flows[p.Flow].Multicast[branch].Path
	}
	step, _ := index(p.Key[len(p.Key)-1])
	return path[step], net.NodeIndex(path[step]) < 0
}

func (r *reader) formatRate(rate float64) string {
	if r.sawUnit || r.sawTrace {
		return units.Format(rate, units.Rate)
	}
	return units.Number(rate, 6)
}

func (r *reader) nodeHint(net *topology.Network, name string) string {
	if strings.ContainsAny(name, ",>→") {
		return "; write a path as a list, such as [edge, core]"
	}
	return r.hint(name, "nodes", func() []string {
		var names []string
		for _, node := range net.Nodes {
			names = append(names, node.Name)
		}
		return names
	})
}

// locate finds the value that a problem is about, and whether it is free of earlier errors.
func (r *reader) locate(n placedNetwork, p topology.Problem) (at position, isNew bool) {
	nodes := r.top["nodes"]
	nodesWereRead := nodes != nil && !r.failed[nodes]
	var s section
	switch {
	case p.Node >= 0:
		s = n.nodes[p.Node]
	case p.Flow >= 0:
		s = n.flows[p.Flow]
	case p.Key[0] == "slot":
		slot := r.top["run"].child("slot")
		return slot.at, !r.failed[slot]
	case nodesWereRead:
		return nodes.at, true
	default:
		return at, false
	}
	if len(p.Key) == 0 {
		return s.self.at, !r.anyFailed(s.self)
	}
	v := s.values[p.Key[0]]
	switch {
	case slices.Contains(p.Key, "path") && !nodesWereRead, p.Key[0] == "source" && math.IsNaN(n.Slot):
		return at, false
	case v == nil:
		return s.self.at, !r.anyFailed(s.self)
	case r.anyFailed(v):
		return at, false
	}
	for _, step := range p.Key[1:] {
		if inner := v.child(step); inner != nil {
			v = inner
		}
	}
	return v.at, true
}

func (r *reader) anyFailed(v *value) bool {
	return r.failed[v] || v.kind == faulty || slices.ContainsFunc(v.items, r.anyFailed) ||
		slices.ContainsFunc(v.entries, func(e entry) bool { return r.failed[e.key] || r.anyFailed(e.value) })
}
