package report

import (
	"slices"
	"strconv"
	"strings"

	"github.com/fluidsim/fluidsim/internal/input/units"
	"github.com/fluidsim/fluidsim/internal/output/readable"
	"github.com/fluidsim/fluidsim/internal/output/view"
	"github.com/fluidsim/fluidsim/metrics"
	"github.com/fluidsim/fluidsim/results"
)

// The tables of what was asked and what was run.

func (p page) rate(value float64) string {
	if p.Units {
		return units.Format(value, units.Rate)
	}
	return units.Format(value, units.Plain)
}

func (p page) format(value float64, d metrics.Dimension) string {
	return units.Format(value, p.Shown().Of(d))
}

func (p page) nodeTable(loads []results.Load) *table {
	t := newTable("nodes", text("node"), number("capacity"), number("mean input"), number("load"), number("buffer"), number("load over the sweep"))
	all := map[string][]float64{}
	for _, point := range p.Points {
		for _, load := range point.Loads {
			all[load.Node] = append(all[load.Node], load.Rate/load.Capacity)
		}
	}
	for _, load := range loads {
		buffer, span := "unlimited", ""
		if load.Buffer.Present() {
			buffer = p.format(float64(load.Buffer), metrics.Volume)
		}
		if low, high := readable.Percent(slices.Min(all[load.Node])), readable.Percent(slices.Max(all[load.Node])); low != high {
			span = low + " to " + high
		}
		t.add("", load.Node, p.rate(load.Capacity), p.rate(load.Rate), percentOf(load), buffer, span)
	}
	return t.finish()
}

func (p page) flowTable() *table {
	t := newTable("flows", text("flow"), text("source"), number("priority"), number("copies"), number("mean rate"), text("path"))
	ranked := slices.ContainsFunc(p.Report.Flows, func(f results.Flow) bool { return f.Priority != 0 })
	for _, flow := range p.Report.Flows {
		priority := ""
		if ranked {
			priority = strconv.Itoa(flow.Priority)
		}
		t.add("", flow.Name, flow.Source, priority, strconv.Itoa(flow.Count), p.rate(flow.Rate), strings.Join(flow.Path, " → "))
		for _, branch := range flow.Multicast {
			t.add("", branch.Name, "multicast of "+flow.Name, "", "", "", strings.Join(branch.Path, " → "))
		}
	}
	return t.finish()
}

func (p page) targetTable(targets []view.Target) *table {
	t := newTable("targets", text("outcome"), text("point"), text("target"), text("note"))
	for i, target := range targets {
		if target.Note != "" && i > 0 && target.Note == targets[i-1].Note {
			target.Note = "as above"
		}
		point, class := p.Points[target.Point], "wanted"
		if target.Outcome == results.TargetMissed {
			class += " failed"
		}
		t.add(class, string(target.Outcome), p.Label(point), p.DescribeTarget(point, target.Target), target.Note)
	}
	return t.finish()
}

func (p page) runTable() *table {
	t := newTable("points", text("point"), text("engine"), text("kernel"),
		number("replications"), number("warm-up"), number("horizon"), number("step"), text("state"))
	for _, point := range p.Points {
		run := point.Run
		if run == nil {
			continue
		}
		state, step := "complete", ""
		if !run.Complete {
			state = "incomplete"
		}
		if run.Step > 0 {
			step = p.format(run.Step, metrics.Time)
		}
		engine := run.Engine
		if run.Pairs > 0 {
			engine = "two-level, " + readable.Count(run.Pairs, "pair")
		}
		t.add("", p.Label(point), engine, run.Kernel, strconv.Itoa(run.Replications),
			p.format(run.Warmup, metrics.Time), p.format(run.Horizon, metrics.Time), step, state)
	}
	return t.finish()
}
