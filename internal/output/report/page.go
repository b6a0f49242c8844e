package report

import (
	_ "embed"
	"html/template"
	"io"
	"slices"
	"strings"

	"github.com/fluidsim/fluidsim/internal/output/readable"
	"github.com/fluidsim/fluidsim/internal/output/view"
	"github.com/fluidsim/fluidsim/metrics"
)

var (
	//go:embed page.html
	pageTemplate string
	//go:embed page.css
	pageStyle string
)

// Style is the style sheet of every report.
func Style() template.CSS { return template.CSS(pageStyle) }

// page is what the template shows. Users' text is in plain strings, which the
// template escapes.
type page struct {
	view.Document
	Style template.CSS
	// Answer says whether the targets are met. MoreTargets are those beyond the first few.
	Answer               string
	Targets, MoreTargets *table
	Highlights           []string
	// Alarm is set if a target is not met, or the simulation contradicts a bound.
	Alarm bool
	// Selection says which rows are shown, unless all are.
	Selection string
	// At says which point of a sweep the network is drawn at.
	At                 string
	Network            []drawing
	OmittedNodes       int
	Nodes, Flows, Runs *table
	Path               *picture
	Sections           []section
	Command            string
}

// picture is a plot as the page shows it.
type picture struct {
	// NarrowSVG is for phones.
	SVG, NarrowSVG template.HTML
	Name, Caption  string
}

func newPage(doc view.Document, tracks []view.Track, plots []plot) page {
	p := page{
		Document: doc, Style: Style(), Highlights: doc.Highlights(tracks), Selection: describeSelection(doc.Only),
		At: atPoint(doc, doc.Report.Point), Command: readable.ShellLine(doc.Report.Command...),
	}
	answer, allMet := doc.TargetsAnswer()
	p.Answer, p.Alarm = answer, !allMet || len(doc.Contradictions()) > 0
	if doc.Report.Point < len(doc.Points) && len(doc.Points[doc.Report.Point].Loads) > 0 {
		point := doc.Points[doc.Report.Point]
		g := newGraph(doc, point)
		p.Network = []drawing{g.draw("wide", wideScreen, p.rate), g.draw("narrow", narrowScreen, p.rate)}
		p.OmittedNodes, p.Nodes = g.omitted, p.nodeTable(point.Loads)
	}
	const openTargets = 10
	targets := doc.TargetsByUrgency()
	open := min(openTargets, len(targets))
	p.Targets, p.MoreTargets, p.Flows, p.Runs = p.targetTable(targets[:open]), p.targetTable(targets[open:]), p.flowTable(), p.runTable()
	pictures := map[metrics.Metric][]picture{}
	for _, plot := range plots {
		// Package chart has escaped the text within.
		pictures[plot.metric] = append(pictures[plot.metric], picture{template.HTML(plot.svg), template.HTML(plot.narrowSVG), plot.name, plot.caption})
	}
	if path := pictures[""]; len(path) > 0 {
		p.Path = &path[0]
	}
	for _, ofMetric := range inReadingOrder(view.ByMetric(tracks)) {
		p.Sections = append(p.Sections, newSection(doc, ofMetric, pictures[ofMetric[0].Metric]))
	}
	return p
}

// inReadingOrder puts the metrics with a target first, and loss ahead of the rest.
func inReadingOrder(byMetric [][]view.Track) [][]view.Track {
	rank := func(tracks []view.Track) int {
		switch {
		case slices.ContainsFunc(tracks, func(t view.Track) bool { return t.HasTarget }):
			return 0
		case tracks[0].Metric == metrics.Loss:
			return 1
		}
		return 2
	}
	return slices.SortedStableFunc(slices.Values(byMetric), func(a, b []view.Track) int { return rank(a) - rank(b) })
}

func describeSelection(only view.Selection) string {
	var parts []string
	if len(only.Flows) > 0 {
		parts = append(parts, "of "+strings.Join(only.Flows, ", "))
	}
	if len(only.Nodes) > 0 {
		parts = append(parts, "at "+strings.Join(only.Nodes, ", "))
	}
	return strings.Join(parts, " ")
}

func (p page) write(w io.Writer) error {
	t, err := template.New(pageFile).Funcs(template.FuncMap{"line": readable.Line}).Parse(pageTemplate)
	if err != nil {
		return err
	}
	return t.Execute(w, p)
}
