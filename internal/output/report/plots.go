package report

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"

	"github.com/fluidsim/fluidsim/internal/input/units"
	"github.com/fluidsim/fluidsim/internal/output/chart"
	"github.com/fluidsim/fluidsim/internal/output/readable"
	"github.com/fluidsim/fluidsim/internal/output/view"
	"github.com/fluidsim/fluidsim/metrics"
	"github.com/fluidsim/fluidsim/results"
)

// plot is a figure and what goes with it.
type plot struct {
	// name is its file name. It never comes from a user's text.
	name string
	// metric is empty for the sample path.
	metric         metrics.Metric
	figure         chart.Figure
	caption        string
	svg, narrowSVG []byte
}

const (
	pathPlot = "backlog_path"
	// againstLevel is the value of results.Plot.Against that names no parameter.
	againstLevel = "level"
)

// choosePlots gives those that the scenario asks for, or else the obvious ones.
func choosePlots(doc view.Document, tracks []view.Track) []plot {
	requests := doc.Report.Plots
	if len(requests) == 0 {
		for _, ofMetric := range view.ByMetric(tracks) {
			requests = append(requests, results.Plot{Metric: ofMetric[0].Metric})
		}
	}
	var plots []plot
	count := map[metrics.Metric]int{}
	for _, request := range requests {
		if _, known := readable.Words(request.Metric); !known {
			continue
		}
		for _, p := range newSubject(doc, request, tracks).plots() {
			p.name, p.metric, p.figure.Title = string(request.Metric), request.Metric, request.Title
			for i := range p.figure.Panels {
				panel := &p.figure.Panels[i]
				panel.X.Label, panel.Y.Label = cmp.Or(request.XLabel, panel.X.Label), cmp.Or(request.YLabel, panel.Y.Label)
			}
			if count[p.metric]++; count[p.metric] > 1 {
				p.name += "-" + strconv.Itoa(count[p.metric])
			}
			plots = append(plots, p)
		}
	}
	if path := doc.Report.Path; path != nil && len(path.Times) > 0 {
		plots = append(plots, samplePath(doc, *path))
	}
	return plots
}

// subject is the rows that a request is about.
type subject struct {
	doc     view.Document
	request results.Plot
	words   metrics.Description
	tracks  []view.Track
	// levels is the most that a place has at one point.
	levels int
}

func newSubject(doc view.Document, request results.Plot, tracks []view.Track) subject {
	s := subject{doc: doc, request: request}
	s.words, _ = readable.Words(request.Metric)
	for _, track := range tracks {
		if track.Metric != request.Metric || cmp.Or(request.Node, track.Node) != track.Node || cmp.Or(request.Flow, track.Flow) != track.Flow {
			continue
		}
		track.Entries = slices.DeleteFunc(slices.Clone(track.Entries), func(e view.Entry) bool {
			return !view.Size(e.Row).Present() || request.Level != nil && float64(e.Level) != *request.Level
		})
		if len(track.Entries) > 0 {
			s.tracks, s.levels = append(s.tracks, track), max(s.levels, 1+slices.Max(track.LevelRanks()))
		}
	}
	repeats := func(t view.Track) bool { return t.Repeats && !t.HasTarget }
	if distinct := slices.DeleteFunc(slices.Clone(s.tracks), repeats); len(distinct) > 0 {
		s.tracks = distinct
	}
	return s
}

func (s subject) plots() []plot {
	if len(s.tracks) == 0 {
		return nil
	}
	var plots []plot
	axes := s.abscissas()
	listed := len(axes) == 0 || len(s.tracks) > maxPanels && s.request.Against == ""
	most := len(s.tracks)
	if listed {
		most = maxCurvePlaces
	}
	for _, x := range axes {
		plots = append(plots, s.inFigures(largest(s.tracks, maxPanels, most), maxPanels, func(tracks []view.Track) plot { return s.curves(tracks, x) })...)
	}
	if listed {
		plots = append(plots, s.inFigures(largest(s.tracks, maxPoints, len(s.tracks)), maxPoints, s.dots)...)
	}
	return plots
}

// inFigures draws so many tracks to a figure, and says in each caption what they all leave out.
func (s subject) inFigures(tracks []view.Track, each int, draw func([]view.Track) plot) (plots []plot) {
	figures := slices.Collect(slices.Chunk(tracks, each))
	for i, some := range figures {
		p := draw(some)
		if len(figures) > 1 {
			p.caption += fmt.Sprintf(" Part %d of %d.", i+1, len(figures))
		}
		if len(tracks) < len(s.tracks) {
			p.caption += fmt.Sprintf(" Shown are %d of %d places: those with a target, then the nodes and flows with the largest values.", len(tracks), len(s.tracks))
		}
		plots = append(plots, p)
	}
	return plots
}

// abscissas are what to plot against: the swept parameter with the most values,
// and the level. Of the two, one with only two values gives way to the other.
func (s subject) abscissas() []string {
	if against := s.request.Against; slices.Contains(s.doc.Swept, against) || against == againstLevel && s.words.Level != "" {
		return []string{against}
	}
	param, values := "", 1
	for _, name := range s.doc.Swept {
		distinct := map[float64]bool{}
		for _, entry := range s.longest().Entries {
			distinct[s.doc.Points[entry.Point].Params[name]] = true
		}
		if len(distinct) > values {
			param, values = name, len(distinct)
		}
	}
	var axes []string
	if s.levels > 2 || s.levels > values {
		axes = append(axes, againstLevel)
	}
	if values > 2 || values == 2 && s.levels <= 2 {
		axes = append(axes, param)
	}
	return slices.Compact(axes)
}

func (s subject) longest() view.Track {
	return slices.MaxFunc(s.tracks, func(a, b view.Track) int { return len(a.Entries) - len(b.Entries) })
}

// largest keeps n tracks in their order, or up to most if so many are wanted. It takes those with a
// target, the other wanted ones, and then whole nodes and flows from end to end in turn, each by importance.
func largest(tracks []view.Track, n, most int) []view.Track {
	order, wanted := make([]int, len(tracks)), 0
	for i := range order {
		order[i] = i
	}
	slices.SortStableFunc(order, func(a, b int) int { return view.ByImportance(tracks[a], tracks[b]) })
	ranks, nodes, paths := make([]int, len(tracks)), 0, 0
	for _, i := range order {
		switch track := tracks[i]; {
		case track.HasTarget:
			ranks[i], wanted = -2, wanted+1
		case track.Wanted:
			ranks[i], wanted = -1, wanted+1
		case track.Flow == "":
			ranks[i], nodes = 2*nodes, nodes+1
		case track.Node == "":
			ranks[i], paths = 2*paths+1, paths+1
		default:
			ranks[i] = 2 * len(tracks)
		}
	}
	slices.SortStableFunc(order, func(a, b int) int { return ranks[a] - ranks[b] })
	var kept []view.Track
	for _, i := range slices.Sorted(slices.Values(order[:min(max(n, min(wanted, most)), len(order))])) {
		kept = append(kept, tracks[i])
	}
	return kept
}

// axisIn has its ticks count in a scale.
func axisIn(label string, scale units.Scale) chart.Axis {
	return chart.Axis{Label: label, Unit: scale.Symbol, Factor: 1 / scale.In(1)}
}

// axisFor takes the scale that suits some values.
func axisFor(label string, values []float64, d units.Dimension) chart.Axis {
	return axisIn(label, readable.Scale(values, d))
}

// atPoint ends a sentence about one point of a sweep.
func atPoint(doc view.Document, point int) string {
	if len(doc.Swept) == 0 || point >= len(doc.Points) {
		return ""
	}
	return ", at " + doc.Label(doc.Points[point])
}

func samplePath(doc view.Document, path results.Path) plot {
	panel := chart.Panel{
		Title:  readable.Line(path.Node) + atPoint(doc, doc.Report.Point),
		X:      axisFor("Time", path.Times, doc.Shown().Of(metrics.Time)),
		Y:      axisFor("Backlog", path.Backlogs, doc.Shown().Of(metrics.Volume)),
		Series: []chart.Series{{Points: chart.XY(path.Times, path.Backlogs)}},
	}
	panel.X.Min, panel.X.Max = &path.Times[0], &path.Times[len(path.Times)-1]
	if slices.Min(path.Backlogs) > 0 {
		panel.Y.Min = new(0.0)
	}
	if doc.Report.Point < len(doc.Points) {
		point := doc.Points[doc.Report.Point]
		if row, ok := point.Row(metrics.Key{Metric: metrics.MeanBacklog, Node: path.Node}); ok && row.Value.Present() {
			panel.Rules = append(panel.Rules, chart.Rule{Label: "mean over all replications", At: float64(row.Value)})
		}
		for _, load := range point.Loads {
			if load.Node == path.Node && float64(load.Buffer) <= 2*slices.Max(path.Backlogs) {
				panel.Rules = append(panel.Rules, chart.Rule{Label: "buffer", At: float64(load.Buffer)})
			}
		}
	}
	return plot{
		name: pathPlot, figure: chart.Figure{Panels: []chart.Panel{panel}, Wide: true},
		caption: "The backlog of " + readable.Line(path.Node) + " during part of one replication" + atPoint(doc, doc.Report.Point) + ".",
	}
}
