package scenarios

import (
	"fmt"
	"math"
	"slices"

	"github.com/fluidsim/fluidsim/internal/input/units"
	"github.com/fluidsim/fluidsim/metrics"
	"github.com/fluidsim/fluidsim/topology"
)

var targetKeys = []string{"metric", "node", "flow", "level", "below"}

// placedTarget is a target whose node and flow are still to be checked.
type placedTarget struct {
	Target
	section section
	subject string
}

// readTargets adds to the request whatever the targets need measured.
func (r *reader) readTargets(v *value, request *metrics.Request) []placedTarget {
	var targets []placedTarget
	for i, item := range r.items(v, "targets", maxTargets) {
		restore := r.about(fmt.Sprintf("target %d: ", i+1))
		s := r.section(item, targetKeys)
		if target := readTarget(s); !r.anyFailed(item) {
			targets = append(targets, placedTarget{target, s, r.subject})
			request.Add(target.Key)
		}
		restore()
	}
	return targets
}

func readTarget(s section) Target {
	s.require("metric", "below")
	metric := metrics.Metric(s.choice("metric", metricNames...))
	target := Target{Key: metrics.Key{Metric: metric, Node: s.text("node"), Flow: s.text("flow")}}
	if metric == "" {
		return target
	}
	if metric.LevelDimension() != metrics.None {
		s.require("level")
	}
	if level := readLevel(s, metric); level != nil {
		target.Key.Level = *level
	}
	target.Below = s.needed("below", dimensionOf(metric.Dimension()))
	if target.Below < 0 {
		s.r.fail(s.values["below"], "below cannot be negative, and is %g", target.Below)
	} else if target.Below > 1 && metric.Dimension() == metrics.Fraction {
		s.r.fail(s.values["below"], "%s is a fraction, at most 1, and below is %s; did you mean %[2]s%%?", metric, units.Number(target.Below, 6))
	}
	return target
}

// readLevel is the level of a target or plot, or nil if there is no valid one.
func readLevel(s section, metric metrics.Metric) *float64 {
	v := s.values["level"]
	if v == nil {
		return nil
	}
	if metric.LevelDimension() == metrics.None {
		s.r.fail(v, "%s has no levels; remove level", metric)
		return nil
	}
	level := s.needed("level", dimensionOf(metric.LevelDimension()))
	if math.IsNaN(level) {
		return nil
	}
	if err := metric.ValidateLevel(level); err != nil {
		s.r.fail(v, "%v", err)
		return nil
	}
	return &level
}

// placeTargets keeps the targets that have a row. One about traffic that has no
// copies at this point is met by default, and is left out.
func (r *reader) placeTargets(placed []placedTarget, point Point) []Target {
	if len(placed) == 0 {
		return nil
	}
	net, exists := point.Network, map[metrics.Key]bool{}
	for _, key := range point.Request.Keys(net) {
		exists[key] = true
	}
	var targets []Target
	for _, t := range placed {
		restore := r.about(t.subject)
		if t.Key.Node == "" && !exists[t.Key] && len(net.Nodes) == 1 {
			t.Key.Node = net.Nodes[0].Name
		}
		switch {
		case exists[t.Key]:
			targets = append(targets, t.Target)
		case !r.checkNames(t.section, net), isIdle(t.Key, net):
		case exists[underFirstPath(t.Key, net)]:
			r.errorAt(t.section.self.at, "at node %s, the rows of this multicast flow go by the first path that crosses it; write flow: %s",
				quote(t.Key.Node), quote(underFirstPath(t.Key, net).Flow))
		case t.Key.Node == "" && t.Key.Flow == "":
			r.errorAt(t.section.self.at, "node or flow is missing; %s", whereMeasured(t.Key.Metric))
		default:
			r.errorAt(t.section.self.at, "nothing measured matches it; %s", whereMeasured(t.Key.Metric))
		}
		restore()
	}
	return targets
}

func hasPath(flow topology.Flow, name string) bool {
	return flow.Name == name || slices.ContainsFunc(flow.Multicast, func(b topology.Branch) bool { return b.Name == name })
}

// underFirstPath renames a key at a node as the rows of a multicast flow are named there.
func underFirstPath(key metrics.Key, net *topology.Network) metrics.Key {
	if f := slices.IndexFunc(net.Flows, func(f topology.Flow) bool { return hasPath(f, key.Flow) }); f >= 0 {
		for _, branch := range net.Flows[f].Branches() {
			if slices.Contains(branch.Path, key.Node) {
				key.Flow = branch.Name
				break
			}
		}
	}
	return key
}

// isIdle reports whether a key may lack its row only because some flow has no copies.
func isIdle(key metrics.Key, net *topology.Network) bool {
	return slices.ContainsFunc(net.Flows, func(flow topology.Flow) bool {
		return flow.Count == 0 && (hasPath(flow, key.Flow) || key.Metric == metrics.PacketWait)
	})
}

// checkTargetNames is what can be checked of targets in a faulty network.
func (r *reader) checkTargetNames(placed []placedTarget, net *topology.Network) {
	for _, t := range placed {
		restore := r.about(t.subject)
		r.checkNames(t.section, net)
		restore()
	}
}

// checkNames reports whether the node and flow that a section names, if any, exist.
func (r *reader) checkNames(s section, net *topology.Network) bool {
	node, flow := s.text("node"), s.text("flow")
	if len(net.Nodes) == 0 || len(net.Flows) == 0 {
		return false
	}
	nodeExists := node == "" || net.NodeIndex(node) >= 0
	if !nodeExists {
		r.fail(s.values["node"], "unknown node %s%s", quote(node), r.nodeHint(net, node))
	}
	flowExists := flow == "" || slices.ContainsFunc(net.Flows, func(f topology.Flow) bool { return hasPath(f, flow) })
	if !flowExists {
		r.fail(s.values["flow"], "unknown flow %s%s", quote(flow), r.hint(flow, "flows", func() []string {
			var names []string
			for _, f := range net.Flows {
				for _, branch := range f.Branches() {
					names = append(names, branch.Name)
				}
			}
			return names
		}))
	}
	return nodeExists && flowExists
}
