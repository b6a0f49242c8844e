package report

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/fluidsim/fluidsim/internal/input/units"
	"github.com/fluidsim/fluidsim/internal/output/readable"
	"github.com/fluidsim/fluidsim/internal/output/view"
	"github.com/fluidsim/fluidsim/metrics"
	"github.com/fluidsim/fluidsim/results"
)

// section is the part of the page about one metric.
type section struct {
	metrics.Description
	ID              string
	Pictures        []picture
	Values, Skipped *table
	Notes           readable.Footnotes
	// More is set if Values has rows that are hidden at first.
	More bool
}

func newSection(doc view.Document, tracks []view.Track, pictures []picture) section {
	s := section{ID: string(tracks[0].Metric), Pictures: pictures, Skipped: skippedTable(tracks)}
	s.Description, _ = readable.Words(tracks[0].Metric)
	scale := doc.Scale(tracks[0].Metric)
	unit := ""
	if scale.Symbol != "" {
		unit = " (" + scale.Symbol + ")"
	}
	head := []cell{text("where"), number("level")}
	for _, name := range doc.Swept {
		head = append(head, number(name))
	}
	s.Values = newTable("values", append(head, number("simulated"+unit), text("95% interval"), text("bound"), text("kind"),
		number("value"+unit), number("ratio"), text("verdict"))...)
	// A table too long gives up its hidden lines first, and then the flows at each node.
	brief, briefer := countLines(tracks, allBounds) > maxRows, countLines(tracks, view.Leading) > maxRows
	for _, track := range tracks {
		s.addTrack(doc, track, scale, func(hidden bool) bool {
			return brief && hidden || briefer && track.Node != "" && track.Flow != ""
		})
	}
	s.Values = s.Values.finish()
	return s
}

func countLines(tracks []view.Track, pick func(results.Row) []results.Bound) (n int) {
	for _, track := range tracks {
		for _, entry := range track.Entries {
			n += max(1, len(pick(entry.Row)))
		}
	}
	return n
}

// addTrack leaves out the lines that are spare, unless they lead a row of a place with a target.
func (s *section) addTrack(doc view.Document, track view.Track, scale units.Scale, spare func(hidden bool) bool) {
	place, class := readable.Place(track.Metric, track.Node, track.Flow), "first"
	for _, entry := range track.ByLevel() {
		opening := openingCells(doc, place, entry, scale)
		opening[len(opening)-1] += s.Notes.Mark(view.Caveat(entry.Row))
		bounds, leading := leadingFirst(entry.Row)
		for i, bound := range bounds {
			leads := i < max(1, leading)
			wanted, hidden := track.Wanted && leads, track.Repeats && !track.HasTarget || !leads
			if !wanted && spare(hidden) {
				s.Values.Omitted++
				continue
			}
			if bound.Fails() {
				class += " failed"
			}
			if wanted {
				class += " wanted"
			}
			if hidden {
				class, s.More = class+" more", true
			}
			s.Values.add(strings.TrimSpace(class), slices.Concat(opening, []string{
				bound.Name, string(bound.Kind), readable.Significant(scale.In(float64(bound.Value)), readable.Digits),
				readable.Ratio(float64(bound.Ratio)), view.VerdictText(entry.Row, bound),
			})...)
			opening, place, class = make([]string, len(opening)), "", ""
		}
	}
}

func openingCells(doc view.Document, place string, e view.Entry, scale units.Scale) []string {
	cells := []string{place, doc.Level(e)}
	for _, name := range doc.Swept {
		cells = append(cells, readable.Given(doc.Points[e.Point].Params[name], doc.ParamUnit(name)))
	}
	value, interval := readable.Estimate(scale.In(float64(e.Value)), scale.In(float64(e.Low)), scale.In(float64(e.High)))
	return append(cells, value, interval)
}

// leadingFirst has an entry for each line of a row, and so a blank one if it has no bound.
func leadingFirst(row results.Row) (bounds []results.Bound, leading int) {
	bounds = view.Leading(row)
	leading = len(bounds)
	for _, bound := range row.Bounds {
		if !slices.ContainsFunc(bounds, func(b results.Bound) bool { return b.Name == bound.Name }) {
			bounds = append(bounds, bound)
		}
	}
	if len(bounds) == 0 {
		bounds = []results.Bound{{Value: results.Absent(), Ratio: results.Absent()}}
	}
	return bounds, leading
}

// skippedTable gives each bound and reason once, with the places where it applies.
func skippedTable(tracks []view.Track) *table {
	const named = 4
	var order []results.Skipped
	places := map[results.Skipped][]string{}
	for _, track := range tracks {
		for _, skipped := range track.Skipped() {
			if places[skipped] == nil {
				order = append(order, skipped)
			}
			places[skipped] = append(places[skipped], readable.Place(track.Metric, track.Node, track.Flow))
		}
	}
	slices.SortStableFunc(order, func(a, b results.Skipped) int { return cmp.Compare(a.Name, b.Name) })
	t := newTable("skipped bounds", text("bound"), text("where"), text("why not"))
	for _, skipped := range order {
		where := places[skipped]
		if n := len(where); n > named {
			where = append(where[:named-1], fmt.Sprintf("and %d more", n-named+1))
		}
		t.add("", skipped.Name, strings.Join(where, "; "), skipped.Reason)
	}
	return t.finish()
}
