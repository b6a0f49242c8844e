package report

import (
	"fmt"
	"slices"
	"strings"

	"github.com/fluidsim/fluidsim/internal/chart"
	"github.com/fluidsim/fluidsim/internal/readable"
	"github.com/fluidsim/fluidsim/results"
)

// maxDots is the most places that one figure lists.
const maxDots = 60

// dots plots the subject at one point and level, with a line of the figure for
// each place. A single place gets a line for each of its bounds instead.
func (s subject) dots() plot {
	chosen := s.longest().Entries[0]
	if i := slices.IndexFunc(s.longest().Entries, func(e results.Entry) bool { return e.Point == s.doc.Report.Point }); i >= 0 {
		chosen = s.longest().Entries[i]
	}
	var panel chart.Panel
	var entries []results.Entry
	var positions []float64
	tracks := largest(s.tracks, maxDots)
	for _, track := range tracks {
		isChosen := func(e results.Entry) bool {
			return e.Point == chosen.Point && e.Key().Level == chosen.Key().Level
		}
		if i := slices.IndexFunc(track.Entries, isChosen); i >= 0 {
			positions, entries = append(positions, float64(len(entries))), append(entries, track.Entries[i])
			panel.Y.Categories = append(panel.Y.Categories, readable.Place(track.Metric, track.Node, track.Flow))
		}
	}
	if len(entries) == 0 {
		positions, entries = []float64{0}, []results.Entry{chosen}
	}
	panel.Series = seriesOf(entries, positions, boundsIn(entries, allBounds))
	if len(entries) == 1 {
		listSeries(&panel)
		panel.Rules = s.targetRule(entries)
	}
	turn(&panel)
	var conditions []string
	if len(entries) == 1 {
		conditions = append(conditions, readable.Place(chosen.Metric, entries[0].Node, entries[0].Flow))
	}
	if len(s.doc.Swept) > 0 {
		conditions = append(conditions, s.doc.Label(s.doc.Points[chosen.Point]))
	}
	if chosen.Level.Present() {
		conditions = append(conditions, s.level(chosen))
	}
	panel.Title = strings.Join(conditions, "; ")
	panels := []chart.Panel{panel}
	s.scaleValues(panels, func(p *chart.Panel) *chart.Axis { return &p.X })
	caption := strings.TrimSuffix(s.words.Title+": "+panel.Title, ": ")
	if len(tracks) < len(s.tracks) {
		caption += fmt.Sprintf(". Shown are %d of %d places: nodes first, then the flows with the largest values", len(tracks), len(s.tracks))
	}
	return plot{figure: chart.Figure{Panels: panels}, caption: caption + "."}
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
