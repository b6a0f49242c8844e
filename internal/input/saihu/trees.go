package saihu

import (
	"fmt"
	"slices"

	"github.com/fluidsim/fluidsim/topology"
)

// tree holds, for each server of some paths, the one before it; "" for the first.
type tree map[string]string

// add takes a path in, unless it begins elsewhere or reaches a server by a second way.
func (t tree) add(path []string) bool {
	before := append([]string{""}, path...)
	for i, name := range path {
		if parent, seen := t[name]; seen && parent != before[i] || !seen && i == 0 && len(t) > 0 {
			return false
		}
	}
	for i, name := range path {
		t[name] = before[i]
	}
	return true
}

func (t tree) meets(path []string) bool {
	return slices.ContainsFunc(path, func(name string) bool { _, seen := t[name]; return seen })
}

// addFlows makes a flow of each tree among the paths of a flow of the file. The
// first path keeps the flow's name.
func (c *converter) addFlows(flows []flow, servers []string) {
	c.owners = map[string]*flow{}
	for i := range slices.Backward(flows) {
		c.owners[flows[i].name] = &flows[i]
	}
	for i := range flows {
		f, first := &flows[i], len(c.Flows)
		var trees []tree
		for _, path := range f.routes {
			if !c.checkRoute(f, path, servers) {
				continue
			}
			name := c.nameFor(f, path, len(trees) == 0)
			if c.outside[name] = path.outside; path.deadline > 0 {
				c.deadlines = append(c.deadlines, deadline{name, path.deadline})
			}
			if t := slices.IndexFunc(trees, func(t tree) bool { return t.add(path.servers) }); t >= 0 {
				c.Flows[first+t].Multicast = append(c.Flows[first+t].Multicast, topology.Branch{Name: name, Path: path.servers})
				continue
			}
			var notes []string
			if slices.ContainsFunc(trees, func(t tree) bool { return t.meets(path.servers) }) {
				c.replaced(&notes, f.origin, f.subject(), "the path %q of %q forms no tree with the others, so it is a flow of its own, %q; "+
					"the servers that they share carry the traffic once for each, which is pessimistic", path.name, f.name, name)
			} else if len(f.routes) > 1 && len(trees) == 0 {
				notes = []string{fmt.Sprintf("the path %q has the flow's own name", path.name)}
			}
			trees = append(trees, tree{})
			trees[len(trees)-1].add(path.servers)
			c.Flows = append(c.Flows, topology.Flow{Name: name, Path: path.servers, Count: 1, Priority: f.priority})
			c.flowNotes, c.origins = append(c.flowNotes, notes), append(c.origins, f)
		}
	}
	if len(c.Flows) == 0 && !c.failed() {
		c.fail(&element{}, "no flow crosses a server, so there is nothing to simulate")
	}
}

// nameFor gives a path a name that nothing else has.
func (c *converter) nameFor(f *flow, path route, isFirst bool) string {
	name := f.name + "-" + path.name
	if isFirst && c.owners[f.name] == f {
		return f.name
	} else if isFirst {
		name = f.name
	}
	name = unusedName(name, func(name string) bool { return c.owners[name] != nil })
	if c.owners[name] = f; isFirst {
		c.warn(f.origin, "another flow is named %q, so this one is %q", f.name, name)
	}
	return name
}

// unusedName adds a number to a name that is taken.
func unusedName(wanted string, isTaken func(string) bool) string {
	name := wanted
	for number := 2; isTaken(name); number++ {
		name = fmt.Sprintf("%s-%d", wanted, number)
	}
	return name
}

func (c *converter) checkRoute(f *flow, path route, servers []string) bool {
	for _, name := range path.servers {
		if _, known := c.index[name]; !known {
			c.failUnknown(f.origin, "server", name, servers)
		}
	}
	if len(path.servers) == 0 {
		c.replaced(&c.notes, f.origin, f.subject(), "the path %q of %q crosses no server, so it meets no queue and is left out", path.name, f.name)
	}
	return len(path.servers) > 0
}
