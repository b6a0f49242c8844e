package view

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"

	"github.com/fluidsim/fluidsim/internal/input/units"
	"github.com/fluidsim/fluidsim/internal/output/readable"
	"github.com/fluidsim/fluidsim/metrics"
	"github.com/fluidsim/fluidsim/results"
)

// writeHead says what was studied and how.
func (t *table) writeHead() {
	title := t.Scenario
	if title != "" && t.Description != "" {
		title += ": "
	}
	t.paragraph("", title+t.Description)
	if len(t.Points) == 0 {
		return
	}
	fixed := slices.DeleteFunc(slices.Sorted(maps.Keys(t.Points[0].Params)), func(name string) bool { return slices.Contains(t.Swept, name) })
	t.paragraph(indent+"Parameters  ", t.settings(t.Points[0], fixed))
	t.paragraph(indent+"Load        ", t.describeLoads())
	t.paragraph(indent+"Simulation  ", t.describeRuns())
}

// span writes the range of some values, or the one value that they all have.
func span[T cmp.Ordered](values []T, format func(T) string) string {
	least, most := format(slices.Min(values)), format(slices.Max(values))
	if least == most {
		return least
	}
	return least + " to " + most
}

// describeLoads gives each node's load, or of many nodes the highest loads.
func (t *table) describeLoads() string {
	var nodes []string
	loads, qualifier := map[string][]float64{}, map[string]string{}
	for _, point := range t.Points {
		for _, load := range point.Loads {
			if loads[load.Node] == nil {
				nodes = append(nodes, load.Node)
			}
			loads[load.Node] = append(loads[load.Node], load.Rate/load.Capacity)
			if load.AtMost {
				qualifier[load.Node] = "at most "
			}
		}
	}
	rest := ""
	if len(nodes) > maxListed && !t.all {
		slices.SortStableFunc(nodes, func(a, b string) int { return cmp.Compare(slices.Max(loads[b]), slices.Max(loads[a])) })
		nodes, rest = nodes[:5], fmt.Sprintf(", and no more at %d other nodes", len(nodes)-5)
	}
	for i, node := range nodes {
		nodes[i] = node + " " + qualifier[node] + span(loads[node], readable.Percent)
	}
	return strings.Join(nodes, ", ") + rest
}

func (t *table) describeRuns() string {
	var engines []string
	var replications []int
	for _, point := range t.Points {
		if run := point.Run; run != nil && !notStarted(point) {
			replications = append(replications, run.Replications)
			engines = append(engines, describeEngine(*run))
		}
	}
	if len(replications) == 0 {
		return ""
	}
	count := span(replications, strconv.Itoa) + " replications"
	if slices.Max(replications) == 1 {
		count = "1 replication"
	}
	if len(t.Points) > 1 {
		count += " a point"
	}
	slices.Sort(engines)
	return fmt.Sprintf("%s, seed %d, engine %s", count, t.Seed, strings.Join(slices.Compact(engines), " and "))
}

func describeEngine(r results.Run) string {
	engine := r.Engine
	if r.Pairs > 0 {
		engine = "two-level"
	}
	if r.Kernel == "" {
		return engine
	}
	return engine + " (" + r.Kernel + ")"
}

// writePoints lists the points, and in a full table how each was simulated.
func (t *table) writePoints() {
	var items []string
	for _, point := range t.Points {
		item := t.Label(point)
		if run := point.Run; t.all && run != nil && !notStarted(point) {
			item = t.at(point) + t.describeRun(*run)
		}
		items = append(items, item)
	}
	if readable.Widest(items) == 0 {
		return
	}
	t.line("")
	t.line("Points")
	for i, item := range items {
		t.paragraph(fmt.Sprintf("%s%*d  ", indent, len(strconv.Itoa(len(items))), i+1), item)
	}
}

func (t *table) describeRun(run results.Run) string {
	time := t.Shown().Of(metrics.Time)
	text := fmt.Sprintf("%s, %s, warm-up %s, horizon %s", describeEngine(run), readable.Count(run.Replications, "replication"),
		units.Format(run.Warmup, time), units.Format(run.Horizon, time))
	if run.Pairs > 0 {
		text += fmt.Sprintf(", %d of the replications exact", run.Pairs)
	}
	if run.Step > 0 {
		text += ", step " + units.Format(run.Step, time)
	}
	return text
}
