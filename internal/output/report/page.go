package report

import (
	_ "embed"
	"html/template"
	"io"
	"slices"
	"strconv"
	"strings"

	"github.com/fluidsim/fluidsim/internal/input/units"
	"github.com/fluidsim/fluidsim/internal/output/readable"
	"github.com/fluidsim/fluidsim/internal/output/view"
	"github.com/fluidsim/fluidsim/metrics"
	"github.com/fluidsim/fluidsim/results"
)

var (
	//go:embed page.html
	pageTemplate string
	//go:embed page.css
	pageStyle string
)

// page is what the template shows. Users' text is in plain strings, which the
// template escapes.
type page struct {
	view.Document
	Style                       template.CSS
	Summary, Failures, Warnings []string
	// Alarm is set if there are failures, or the run is incomplete.
	Alarm bool
	// At says which point of a sweep the network is drawn at.
	At                          string
	Network                     *drawing
	Nodes, Flows, Targets, Runs *table
	Path                        *picture
	Sections                    []section
	Command                     string
}

// picture is a plot as the page shows it.
type picture struct {
	SVG           template.HTML
	Name, Caption string
}

func newPage(doc view.Document, tracks []view.Track, plots []plot) page {
	p := page{
		Document: doc, Style: template.CSS(pageStyle), Summary: doc.Summary(), Failures: doc.Failures(),
		At: atPoint(doc, doc.Report.Point), Command: readable.ShellLine(doc.Report.Command...),
	}
	p.Alarm = len(p.Failures) > 0
	for _, point := range doc.Points {
		p.Alarm = p.Alarm || point.Run != nil && !point.Run.Complete
	}
	p.Warnings = doc.Warnings()
	if doc.Report.Point < len(doc.Points) {
		if loads := doc.Points[doc.Report.Point].Loads; len(loads) > 0 {
			p.Network, p.Nodes = drawNetwork(loads, doc.Report.Flows, p.rate), p.nodeTable(loads)
		}
	}
	p.Flows, p.Targets, p.Runs = p.flowTable(), p.targetTable(), p.runTable()
	pictures := map[metrics.Metric][]picture{}
	for _, plot := range plots {
		// Package chart has escaped the text within.
		pictures[plot.metric] = append(pictures[plot.metric], picture{template.HTML(plot.svg), plot.name, plot.caption})
	}
	if path := pictures[""]; len(path) > 0 {
		p.Path = &path[0]
	}
	for _, ofMetric := range view.ByMetric(tracks) {
		p.Sections = append(p.Sections, newSection(doc, ofMetric, pictures[ofMetric[0].Metric]))
	}
	return p
}

func (p page) write(w io.Writer) error {
	t, err := template.New(pageFile).Funcs(template.FuncMap{"line": readable.Line}).Parse(pageTemplate)
	if err != nil {
		return err
	}
	return t.Execute(w, p)
}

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
	t := newTable("flows", text("flow"), text("source"), number("copies"), number("mean rate"), text("path"))
	for _, flow := range p.Report.Flows {
		t.add("", flow.Name, flow.Source, strconv.Itoa(flow.Count), p.rate(flow.Rate), strings.Join(flow.Path, " → "))
	}
	return t.finish()
}

func (p page) targetTable() *table {
	t := newTable("targets", text("point"), text("target"), text("outcome"), text("note"))
	for _, point := range p.Points {
		for _, target := range point.Targets {
			class := ""
			if target.Outcome == results.TargetMissed {
				class = "failed"
			}
			t.add(class, p.Label(point), p.DescribeTarget(point, target), string(target.Outcome), target.Note)
		}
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
		class, state, step := "", "complete", ""
		if !run.Complete {
			class, state = "failed", "incomplete"
		}
		if run.Step > 0 {
			step = p.format(run.Step, metrics.Time)
		}
		t.add(class, p.Label(point), run.Engine, run.Kernel, strconv.Itoa(run.Replications),
			p.format(run.Warmup, metrics.Time), p.format(run.Horizon, metrics.Time), step, state)
	}
	return t.finish()
}
