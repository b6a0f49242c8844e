package report

import (
	"math"
	"slices"
	"strings"

	"github.com/fluidsim/fluidsim/internal/output/chart"
	"github.com/fluidsim/fluidsim/internal/output/readable"
	"github.com/fluidsim/fluidsim/internal/output/view"
)

// dots plots the subject at one point, with a line of the figure for each place.
// A single place gets a line for each of its bounds instead.
func (s subject) dots(tracks []view.Track) plot {
	chosen := s.longest().Entries[0]
	if i := slices.IndexFunc(s.longest().Entries, func(e view.Entry) bool { return e.Point == s.doc.Report.Point }); i >= 0 {
		chosen = s.longest().Entries[i]
	}
	var panel chart.Panel
	var entries []view.Entry
	var positions []float64
	for _, track := range tracks {
		entries = append(entries, s.listed(track, chosen)...)
	}
	if len(entries) == 0 {
		entries = []view.Entry{chosen}
	}
	oneLevel := !slices.ContainsFunc(entries, func(e view.Entry) bool { return e.Key().Level != entries[0].Key().Level })
	for i, e := range entries {
		line := readable.Place(e.Metric, e.Node, e.Flow)
		if !oneLevel {
			line += "; " + s.doc.Level(e)
		}
		positions, panel.Y.Categories = append(positions, float64(i)), append(panel.Y.Categories, line)
	}
	room := maxBounds
	if len(entries) == 1 {
		room = maxPoints
	}
	panel.Series = seriesOf(entries, positions, s.formulas(entries, room))
	if len(entries) == 1 {
		listSeries(&panel)
	}
	s.addTargets(&panel, entries, positions)
	turn(&panel)
	panel.Title = s.conditions(entries, oneLevel)
	panel.X, _ = s.valueAxis(panel)
	caption := strings.TrimSuffix(s.words.Title+": "+panel.Title, ": ")
	return plot{figure: chart.Figure{Panels: []chart.Panel{panel}}, caption: caption + "."}
}

// listed are a track's entries with a target at the chosen point, or else the one at the chosen level.
func (s subject) listed(track view.Track, chosen view.Entry) []view.Entry {
	here := slices.DeleteFunc(slices.Clone(track.Entries), func(e view.Entry) bool { return e.Point != chosen.Point })
	var targeted []view.Entry
	for i, limit := range s.limits(here) {
		if !math.IsNaN(limit) {
			targeted = append(targeted, here[i])
		}
	}
	if targeted != nil {
		return targeted
	}
	return slices.DeleteFunc(here, func(e view.Entry) bool { return e.Key().Level != chosen.Key().Level })
}

// conditions says what entries of one point have in common.
func (s subject) conditions(entries []view.Entry, oneLevel bool) string {
	var parts []string
	first := entries[0]
	if len(entries) == 1 {
		parts = append(parts, readable.Place(first.Metric, first.Node, first.Flow))
	}
	if len(s.doc.Swept) > 0 {
		parts = append(parts, s.doc.Label(s.doc.Points[first.Point]))
	}
	if oneLevel && first.Level.Present() {
		parts = append(parts, "level "+s.doc.Level(first))
	}
	return strings.Join(parts, "; ")
}

// listSeries moves each series of one entry to a line of its own.
func listSeries(panel *chart.Panel) {
	panel.Y.Categories = nil
	for i := range panel.Series {
		series := &panel.Series[i]
		panel.Y.Categories = append(panel.Y.Categories, series.Label)
		series.Points[0].X = float64(i)
	}
}

// turn makes values run along X.
func turn(panel *chart.Panel) {
	for _, series := range panel.Series {
		for i, p := range series.Points {
			series.Points[i].X, series.Points[i].Y = p.Y, p.X
		}
	}
	for i := range panel.Rules {
		panel.Rules[i].Vertical = true
	}
}
