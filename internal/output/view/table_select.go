package view

import (
	"slices"

	"github.com/fluidsim/fluidsim/metrics"
)

// section is the part of a table about one metric.
type section struct {
	metric metrics.Metric
	tracks []Track
	// omitted counts the places left out because there are many.
	omitted int
}

// A brief table with more than manyPlaces of one sort shows fewPlaces of them.
const (
	manyPlaces = 24
	fewPlaces  = 8
)

// sections chooses what the table shows.
func (t *table) sections() []section {
	wanted := func(track Track) bool {
		return t.all || track.HasTarget ||
			slices.ContainsFunc(track.Entries, func(e Entry) bool { return slices.ContainsFunc(e.Bounds, refuted) })
	}
	var shown []Track
	for _, track := range t.Tracks() {
		track.Entries = slices.DeleteFunc(track.Entries, t.isBlank)
		if len(track.Entries) == 0 || track.Repeats && !wanted(track) {
			t.abridged = t.abridged || !t.all
			continue
		}
		track.Entries = track.ByLevel()
		shown = append(shown, track)
	}
	var sections []section
	for i, tracks := range ByMetric(shown) {
		sections = append(sections, section{metric: tracks[0].Metric, tracks: tracks})
		if t.Only.IsAll() {
			sections[i].thin(wanted)
		}
	}
	return sections
}

// isBlank picks out rows with neither value nor bound, unless they have a story to tell.
func (t *table) isBlank(e Entry) bool {
	if e.Value.Present() || len(e.Bounds) > 0 {
		return false
	}
	point := t.Points[e.Point]
	return notStarted(point) || point.Run == nil && !t.all
}

// thin keeps the largest among many nodes, many flows at nodes, or many flows
// from end to end, and all that have a target.
func (s *section) thin(wanted func(Track) bool) {
	type sort struct{ node, flow bool }
	sorts := map[sort][]int{}
	for i, track := range s.tracks {
		key := sort{track.Node != "", track.Flow != ""}
		sorts[key] = append(sorts[key], i)
	}
	for _, places := range sorts {
		if len(places) <= manyPlaces {
			continue
		}
		slices.SortStableFunc(places, func(a, b int) int { return ByImportance(s.tracks[a], s.tracks[b]) })
		// A target on another metric keeps a place only while that singles it out.
		others := slices.DeleteFunc(slices.Clone(places), func(i int) bool { return !s.tracks[i].Wanted || s.tracks[i].HasTarget })
		for _, i := range places[fewPlaces:] {
			if !wanted(s.tracks[i]) && (!s.tracks[i].Wanted || len(others) > manyPlaces) {
				s.tracks[i].Entries = nil
				s.omitted++
			}
		}
	}
	s.tracks = slices.DeleteFunc(s.tracks, func(track Track) bool { return track.Entries == nil })
}
