package report

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/fluidsim/fluidsim/internal/group"
	"github.com/fluidsim/fluidsim/internal/output/chart"
	"github.com/fluidsim/fluidsim/internal/output/readable"
	"github.com/fluidsim/fluidsim/internal/output/view"
)

// The most that one figure shows and stays legible.
const (
	maxPanels = 6
	maxCurves = 6
	maxBounds = 8
	// maxPoints is for the simulated points of a curve, and the places of a list.
	maxPoints = 60
)

// maxCurvePlaces is the most places that get curves where a list holds the others with a target.
// Hundreds would make a page of many megabytes that nobody reads.
const maxCurvePlaces = 4 * maxPanels

// curve is the entries of a track that differ only in their abscissa.
type curve struct {
	// fixed says what is the same along the curve: "load = 0.7", "level 10".
	fixed   []string
	xs      []float64
	entries []view.Entry
}

// curves plots the subject against a parameter or the level.
func (s subject) curves(tracks []view.Track, x string) plot {
	var panels []chart.Panel
	shown, total, dense := 0, 0, false
	for _, track := range tracks {
		curves := s.split(track, x)
		sets, common := arrange(curves, maxPanels/len(tracks))
		room := maxBounds
		if crowd := len(sets[0]); crowd > 1 {
			room = maxCurves / crowd
		}
		bounds := s.formulas(track.Entries, room)
		for _, set := range sets {
			title := readable.Place(track.Metric, track.Node, track.Flow) + "; " + strings.Join(set[0].fixed[:common], ", ")
			panels, shown = append(panels, s.panel(strings.TrimSuffix(title, "; "), x, set, common, bounds)), shown+len(set)
		}
		total, dense = total+len(curves), dense || len(curves[0].entries) > maxPoints
	}
	caption := s.words.Title + " against " + readable.Line(x) + "."
	if shown < total {
		caption += fmt.Sprintf(" Shown are %d of %d curves.", shown, total)
	}
	if dense {
		caption += fmt.Sprintf(" Only %d simulated points of each curve are drawn.", maxPoints)
	}
	axis, shared := s.valueAxis(panels...)
	for i := range panels {
		panels[i].Y = axis
	}
	figure := chart.Figure{Panels: panels, SharedY: shared}
	if len(panels) > 4 {
		figure.Columns = 3
	}
	return plot{figure: figure, caption: caption}
}

// arrange deals curves out to at most so many panels. It gives each curve its own
// if it can, and else puts together those that differ only in the last setting.
// The curves of a panel have their first few settings in common.
func arrange(curves []curve, panels int) (sets [][]curve, common int) {
	common = len(curves[0].fixed)
	if len(curves) > panels {
		common = max(0, common-1)
	}
	sets = group.By(curves, func(c curve) string { return strings.Join(c.fixed[:min(common, len(c.fixed))], "\n") })
	sets = spread(sets, panels)
	for i := range sets {
		sets[i] = spread(sets[i], maxCurves)
	}
	return sets, common
}

// split sorts a track's entries into curves along x.
func (s subject) split(track view.Track, x string) []curve {
	var curves []curve
	position := map[string]int{}
	for i, rank := range track.LevelRanks() {
		entry := track.Entries[i]
		if s.isLevel(x) {
			rank = 0
		}
		fixed := s.otherParams(entry, x)
		key := fmt.Sprint(fixed, rank)
		if _, seen := position[key]; !seen {
			position[key], curves = len(curves), append(curves, curve{fixed: fixed})
		}
		curves[position[key]].entries = append(curves[position[key]].entries, entry)
	}
	for i := range curves {
		c := &curves[i]
		slices.SortStableFunc(c.entries, func(a, b view.Entry) int { return cmp.Compare(s.at(a, x), s.at(b, x)) })
		for _, entry := range c.entries {
			c.xs = append(c.xs, s.at(entry, x))
		}
		if first, last := c.entries[0], c.entries[len(c.entries)-1]; !s.isLevel(x) && s.words.Level != "" {
			level := "level " + s.doc.Level(first)
			if last.Level != first.Level {
				level += " to " + s.doc.Level(last)
			}
			c.fixed = append(c.fixed, level)
		}
	}
	return curves
}

// isLevel tells the level from a parameter, which may be called "level" too.
func (s subject) isLevel(x string) bool {
	return x == againstLevel && s.words.Level != "" && (s.levels > 1 || !slices.Contains(s.doc.Swept, x))
}

func (s subject) at(e view.Entry, x string) float64 {
	if s.isLevel(x) {
		return float64(e.Level)
	}
	return s.doc.Points[e.Point].Params[x]
}

// otherParams gives the swept parameters of an entry, except x.
func (s subject) otherParams(e view.Entry, x string) (settings []string) {
	for _, name := range s.doc.Swept {
		if name != x || s.isLevel(x) {
			settings = append(settings, readable.Line(name)+" = "+readable.Given(s.doc.Points[e.Point].Params[name], s.doc.ParamUnit(name)))
		}
	}
	return settings
}

// spread picks at most n items, evenly from first to last.
func spread[T any](items []T, n int) []T {
	if len(items) <= n {
		return items
	}
	picked := make([]T, n)
	for i := range picked {
		picked[i] = items[i*(len(items)-1)/max(1, n-1)]
	}
	return picked
}

func (s subject) panel(title, x string, curves []curve, common int, bounds []formula) chart.Panel {
	panel := chart.Panel{Title: title}
	var xs []float64
	var entries []view.Entry
	for _, c := range curves {
		xs, entries = append(xs, c.xs...), append(entries, c.entries...)
	}
	for _, c := range curves {
		for _, series := range seriesOf(c.entries, c.xs, bounds) {
			if len(curves) > 1 {
				series.Group = strings.Join(c.fixed[common:], ", ")
			}
			panel.Series = append(panel.Series, series)
		}
	}
	panel.X = s.abscissa(x, xs)
	s.addTargets(&panel, entries, xs)
	return panel
}

func (s subject) abscissa(x string, values []float64) chart.Axis {
	axis := axisFor(x, values, s.doc.ParamUnit(x))
	wide := 15.0
	if s.isLevel(x) {
		// An exponential tail is straight on a linear axis.
		axis, wide = axisFor(s.words.Level, values, s.doc.Shown().Of(s.request.Metric.LevelDimension())), 50
	}
	axis.Integer = axis.Unit == "" && !slices.ContainsFunc(values, func(v float64) bool { return v != math.Trunc(v) })
	axis.Log = !slices.ContainsFunc(values, func(v float64) bool { return v <= 0 }) &&
		(s.request.XScale == "log" || s.request.XScale == "" && isGeometric(values, wide))
	return axis
}

// isGeometric reports whether positive values span a wide ratio, and lie more
// evenly on a log scale.
func isGeometric(values []float64, wide float64) bool {
	values = slices.Compact(slices.Sorted(slices.Values(values)))
	if len(values) < 3 {
		return false
	}
	low, middle, high := values[0], values[(len(values)-1)/2], values[len(values)-1]
	return high >= wide*low && middle-low < (high-low)/4
}

// limits gives each entry's lowest target, or NaN.
func (s subject) limits(entries []view.Entry) []float64 {
	limits := make([]float64, len(entries))
	for i, entry := range entries {
		limits[i] = math.NaN()
		for _, t := range s.doc.Points[entry.Point].Targets {
			if t.Key() == entry.Key() && !(limits[i] < t.Below) {
				limits[i] = t.Below
			}
		}
	}
	return limits
}

// addTargets draws a line for a target that all the entries share, and else marks each at its position.
func (s subject) addTargets(panel *chart.Panel, entries []view.Entry, xs []float64) {
	switch limits := s.limits(entries); {
	case slices.Min(limits) == slices.Max(limits):
		panel.Rules = append(panel.Rules, chart.Rule{Label: "target", At: limits[0]})
	case slices.ContainsFunc(limits, func(limit float64) bool { return !math.IsNaN(limit) }):
		panel.Series = append(panel.Series, chart.Series{Label: "target", Shape: chart.Markers, Points: chart.XY(xs, limits)})
	}
}
