package report

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/fluidsim/fluidsim/internal/chart"
	"github.com/fluidsim/fluidsim/internal/readable"
	"github.com/fluidsim/fluidsim/results"
)

// The most that one figure shows and stays legible.
const (
	maxPanels = 6
	maxCurves = 6
)

// curve is the entries of a track that differ only in their abscissa.
type curve struct {
	// label says what is held fixed along the curve.
	label   string
	xs      []float64
	entries []results.Entry
}

// curves plots the subject against a parameter or the level. While they are few,
// each curve has a panel and all its bounds; otherwise each place has a panel.
func (s subject) curves(x string) plot {
	tracks := largest(s.tracks, maxPanels)
	perTrack := len(s.split(s.longest(), x))
	var panels []chart.Panel
	caption := s.words.Title + " against " + s.abscissa(x, nil).Label + "."
	if x == againstLevel {
		caption = s.words.Title + " against the level."
	}
	for _, track := range tracks {
		place, curves := readable.Place(track.Metric, track.Node, track.Flow), s.split(track, x)
		if perTrack > 1 && len(tracks)*perTrack > maxPanels {
			panels = append(panels, s.panel(place, x, spread(curves, maxCurves)))
			continue
		}
		for _, c := range spread(curves, maxCurves) {
			panels = append(panels, s.panel(strings.TrimSuffix(place+"; "+c.label, "; "), x, []curve{c}))
		}
	}
	if perTrack > maxCurves {
		caption += fmt.Sprintf(" Shown are %d of %d curves.", maxCurves, perTrack)
	}
	if len(tracks) < len(s.tracks) {
		caption += fmt.Sprintf(" Shown are %d of %d places: nodes first, then the flows with the largest values.", len(tracks), len(s.tracks))
	}
	s.scaleValues(panels, func(p *chart.Panel) *chart.Axis { return &p.Y })
	figure := chart.Figure{Panels: panels}
	if len(panels) > 4 {
		figure.Columns = 3
	}
	return plot{figure: figure, caption: caption}
}

// split sorts a track's entries into curves along x.
func (s subject) split(track results.Track, x string) []curve {
	type identity struct {
		others string
		rank   int
	}
	var curves []curve
	position := map[identity]int{}
	for i, rank := range levelRanks(track) {
		entry := track.Entries[i]
		id := identity{s.otherParams(entry, x), rank}
		if x == againstLevel {
			id.rank = 0
		}
		if _, seen := position[id]; !seen {
			position[id], curves = len(curves), append(curves, curve{label: id.others})
		}
		curves[position[id]].entries = append(curves[position[id]].entries, entry)
	}
	for i := range curves {
		c := &curves[i]
		slices.SortStableFunc(c.entries, func(a, b results.Entry) int { return cmp.Compare(s.at(a, x), s.at(b, x)) })
		for _, entry := range c.entries {
			c.xs = append(c.xs, s.at(entry, x))
		}
		if first, last := c.entries[0], c.entries[len(c.entries)-1]; x != againstLevel && first.Level.Present() {
			level := s.level(first)
			if last.Level != first.Level {
				level += " to" + strings.TrimPrefix(s.level(last), "level")
			}
			c.label = strings.TrimPrefix(c.label+", "+level, ", ")
		}
	}
	return curves
}

func (s subject) at(e results.Entry, x string) float64 {
	if x == againstLevel && e.Level.Present() {
		return float64(e.Level)
	}
	return s.doc.Points[e.Point].Params[x]
}

// otherParams gives the swept parameters of an entry, except x.
func (s subject) otherParams(e results.Entry, x string) string {
	var settings []string
	for _, name := range s.doc.Swept {
		if name != x || x == againstLevel && e.Level.Present() {
			settings = append(settings, readable.Line(name)+" = "+readable.Given(s.doc.Points[e.Point].Params[name], paramUnit(s.doc, name)))
		}
	}
	return strings.Join(settings, ", ")
}

// spread picks at most n items, evenly from first to last.
func spread[T any](items []T, n int) []T {
	if len(items) <= n {
		return items
	}
	picked := make([]T, n)
	for i := range picked {
		picked[i] = items[i*(len(items)-1)/(n-1)]
	}
	return picked
}

func (s subject) panel(title, x string, curves []curve) chart.Panel {
	panel := chart.Panel{Title: title}
	var xs []float64
	var entries []results.Entry
	for _, c := range curves {
		xs, entries = append(xs, c.xs...), append(entries, c.entries...)
	}
	bounds := boundsIn(entries, allBounds)
	if len(curves) > 1 {
		bounds = foremost(entries, max(1, maxCurves/len(curves)))
	}
	for _, c := range curves {
		for _, series := range seriesOf(c.entries, c.xs, bounds) {
			if len(curves) > 1 {
				series.Group = c.label
			}
			panel.Series = append(panel.Series, series)
		}
	}
	panel.X = s.abscissa(x, xs)
	if len(curves) == 1 {
		panel.Rules = s.targetRule(entries)
	}
	return panel
}

func (s subject) abscissa(x string, values []float64) chart.Axis {
	axis := chart.Axis{Label: x, Unit: paramUnit(s.doc, x).Symbol()}
	if x == againstLevel && s.words.Level != "" {
		axis = chart.Axis{Label: s.words.Level, Unit: unitOf(s.doc, s.request.Metric.LevelDimension())}
	}
	axis.Integer = axis.Unit == "" && !slices.ContainsFunc(values, func(v float64) bool { return v != math.Trunc(v) })
	axis.Log = !slices.ContainsFunc(values, func(v float64) bool { return v <= 0 }) &&
		(s.request.XScale == "log" || s.request.XScale == "" && isGeometric(values))
	return axis
}

// isGeometric reports whether positive values lie more evenly on a log scale.
func isGeometric(values []float64) bool {
	values = slices.Compact(slices.Sorted(slices.Values(values)))
	if len(values) < 3 {
		return false
	}
	low, middle, high := values[0], values[(len(values)-1)/2], values[len(values)-1]
	return high >= 15*low && middle-low < (high-low)/4
}

// targetRule draws a target that is the same for all the entries.
func (s subject) targetRule(entries []results.Entry) []chart.Rule {
	var limits []float64
	for _, entry := range entries {
		targets := s.doc.Points[entry.Point].Targets
		i := slices.IndexFunc(targets, func(t results.Target) bool { return t.Key() == entry.Key() })
		if i < 0 {
			return nil
		}
		limits = append(limits, targets[i].Below)
	}
	if limits = slices.Compact(limits); len(limits) != 1 {
		return nil
	}
	return []chart.Rule{{Label: "target", At: limits[0]}}
}
