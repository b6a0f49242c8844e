package view

import (
	"cmp"
	"math"
	"slices"

	"github.com/fluidsim/fluidsim/internal/group"
	"github.com/fluidsim/fluidsim/internal/input/units"
	"github.com/fluidsim/fluidsim/internal/output/readable"
	"github.com/fluidsim/fluidsim/metrics"
	"github.com/fluidsim/fluidsim/results"
)

// Track follows one metric at one place through all the levels and points of a
// document: the stuff of a curve, or of a block of a table.
type Track struct {
	Metric     metrics.Metric
	Node, Flow string
	// Entries are in the order of the points, and then of the levels.
	Entries []Entry
	// Repeats is true if the track says nothing that an earlier one does not, as
	// happens from end to end on a path of one node, or for a node's only flow.
	Repeats bool
	importance
}

// Entry is a row, and the position of its point in the document.
type Entry struct {
	Point int
	results.Row
}

// Tracks regroups the selected rows, by metric and then by place.
func (d Document) Tracks() []Track {
	var entries []Entry
	for p, point := range d.Points {
		for _, row := range point.Rows {
			if d.Only.has(row.Key()) {
				entries = append(entries, Entry{p, row})
			}
		}
	}
	var tracks []Track
	for _, ofMetric := range group.By(entries, func(e Entry) metrics.Metric { return e.Metric }) {
		for _, here := range group.By(ofMetric, func(e Entry) [2]string { return [2]string{e.Node, e.Flow} }) {
			tracks = append(tracks, Track{Metric: here[0].Metric, Node: here[0].Node, Flow: here[0].Flow, Entries: here})
		}
	}
	markRepeats(tracks)
	d.weigh(tracks)
	return tracks
}

// ByMetric splits tracks into those of each metric.
func ByMetric(tracks []Track) [][]Track {
	return group.By(tracks, func(t Track) metrics.Metric { return t.Metric })
}

// Scale is the one unit in which every table and plot shows a metric.
func (d Document) Scale(metric metrics.Metric) units.Scale {
	var sizes []float64
	for _, point := range d.Points {
		for _, row := range point.Rows {
			if row.Metric == metric {
				sizes = append(sizes, float64(Size(row)))
			}
		}
	}
	return readable.Scale(sizes, d.Shown().Of(metric.Dimension()))
}

// Level writes an entry's level, if it has one.
func (d Document) Level(e Entry) string {
	if !e.Level.Present() {
		return ""
	}
	return readable.Given(float64(e.Level), d.Shown().Of(e.Metric.LevelDimension()))
}

// ByLevel lists the entries with each level's points together, so that a trend can be read off.
func (t Track) ByLevel() []Entry {
	return slices.SortedStableFunc(slices.Values(t.Entries), func(a, b Entry) int { return cmp.Compare(a.Level, b.Level) })
}

// LevelRanks numbers the entries of each point from 0. A level may be an
// expression of swept parameters, so it is known by its rank and not its value.
func (t Track) LevelRanks() []int {
	ranks := make([]int, len(t.Entries))
	for i := 1; i < len(ranks); i++ {
		if t.Entries[i].Point == t.Entries[i-1].Point {
			ranks[i] = ranks[i-1] + 1
		}
	}
	return ranks
}

// markRepeats looks for a node with one flow, and for a flow with one node.
// Two flows that merely have equal values are both worth showing.
func markRepeats(tracks []Track) {
	parts := map[metrics.Key][]int{}
	for i, t := range tracks {
		if t.Node != "" && t.Flow != "" {
			node, flow := metrics.Key{Metric: t.Metric, Node: t.Node}, metrics.Key{Metric: t.Metric, Flow: t.Flow}
			parts[node], parts[flow] = append(parts[node], i), append(parts[flow], i)
		}
	}
	for i, whole := range tracks {
		only := parts[metrics.Key{Metric: whole.Metric, Node: whole.Node, Flow: whole.Flow}]
		if len(only) != 1 {
			continue
		}
		if part := &tracks[only[0]]; whole.Flow == "" {
			part.Repeats = whole.covers(*part)
		} else {
			tracks[i].Repeats = part.covers(whole) && !whole.exceeds(*part)
		}
	}
}

// covers reports whether the other track has the same values and no better bound.
// The other may lack some points: those at which its flow has no copies.
func (t Track) covers(other Track) bool {
	present := map[int]bool{}
	for _, entry := range other.Entries {
		present[entry.Point] = true
	}
	shared := slices.DeleteFunc(slices.Clone(t.Entries), func(e Entry) bool { return !present[e.Point] })
	return slices.EqualFunc(shared, other.Entries, func(a, b Entry) bool {
		return a.Point == b.Point && alike(a.Level, b.Level) && alike(a.Value, b.Value) &&
			!slices.ContainsFunc(Leading(b.Row), func(bound results.Bound) bool { return !offers(a.Row, bound) })
	})
}

// exceeds reports whether the track is guaranteed less than a part of it. That marks a multicast
// path with one node of its own, whose other nodes have their rows under another name.
func (t Track) exceeds(part Track) bool {
	least := func(e Entry) results.Number {
		value := results.Number(math.Inf(1))
		for _, bound := range e.Bounds {
			if bound.Guaranteed() {
				value = min(value, bound.Value)
			}
		}
		return value
	}
	for i := range min(len(t.Entries), len(part.Entries)) {
		if whole, own := least(t.Entries[i]), least(part.Entries[i]); own < whole && !math.IsInf(float64(whole), 1) && !alike(whole, own) {
			return true
		}
	}
	return false
}

// offers reports whether the row has something as good as the bound.
func offers(r results.Row, bound results.Bound) bool {
	return slices.ContainsFunc(r.Bounds, func(own results.Bound) bool {
		return alike(own.Value, bound.Value) || own.Guaranteed() && bound.Guaranteed() && own.Value < bound.Value && !bound.Fails()
	})
}

// alike allows for sums taken in single precision.
func alike(a, b results.Number) bool {
	return !a.Present() && !b.Present() || math.Abs(float64(a-b)) <= 1e-6*math.Abs(float64(a))
}

// Skipped lists the bounds skipped anywhere on the track, once for each reason.
func (t Track) Skipped() []results.Skipped {
	var distinct []results.Skipped
	seen := map[results.Skipped]bool{}
	for _, entry := range t.Entries {
		for _, skipped := range entry.Skipped {
			if !seen[skipped] {
				seen[skipped], distinct = true, append(distinct, skipped)
			}
		}
	}
	return distinct
}
