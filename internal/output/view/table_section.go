package view

import (
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"

	"github.com/fluidsim/fluidsim/internal/group"
	"github.com/fluidsim/fluidsim/internal/input/units"
	"github.com/fluidsim/fluidsim/internal/output/readable"
	"github.com/fluidsim/fluidsim/results"
)

// block is a section laid out: a grid, and a margin for each of its rows.
type block struct {
	grid    readable.Grid
	margins []margin
}

// margin is the text before and after a row of a grid. It is never cut: where
// there is no room, it gets lines of its own.
type margin struct {
	place, details string
	skipped        []string
}

func (t *table) writeSection(s section) {
	scale := t.Scale(s.metric)
	words, _ := readable.Words(s.metric)
	heading := words.Title
	if scale.Symbol != "" {
		heading += " (" + scale.Symbol + ")"
	}
	if words.Meaning != "" {
		heading += ": " + words.Meaning
	}
	t.line("")
	t.paragraph("", heading)
	t.writeBlock(t.layOut(s, scale))
	if s.omitted > 0 {
		t.line(fmt.Sprintf("%s… and %d more places, with values no larger", indent, s.omitted))
		t.abridged = true
	}
}

// fits reports whether there is room for a column per swept parameter.
func (t *table) fits(s section) bool {
	return len(t.Swept) == 0 || len(t.layOut(s, t.Scale(s.metric)).lines()[0]) == 1
}

func (t *table) writeBlock(b block) {
	lines := b.lines()
	margins := append([]margin{{place: "where"}}, b.margins...)
	width := 0
	for _, m := range margins {
		width = max(width, readable.Width(m.place)+len(indent))
	}
	cramped := len(indent)+width+readable.Width(lines[0][0]) > tableWidth || len(lines[0]) > 1
	if cramped {
		width, margins[0].place = len(indent), ""
	}
	for i, m := range margins {
		if cramped {
			t.paragraph(indent, m.place)
			m.place = ""
		}
		for _, line := range lines[i] {
			line = indent + readable.Pad(m.place, width) + line
			if len(lines[i]) == 1 && readable.Width(line+indent+m.details) <= tableWidth {
				line, m.details = line+indent+m.details, ""
			}
			if strings.TrimSpace(line) != "" {
				t.line(line)
			}
		}
		t.paragraph(strings.Repeat(" ", tableWidth/2), m.details)
		for _, skipped := range m.skipped {
			t.paragraph(indent+indent+"- ", skipped)
		}
	}
}

// gridWidth is what the indents of a block leave of the table's width.
const gridWidth = tableWidth - 2*len(indent)

// lines sets the heads and each row on one line if that can be done, and else on
// two, with the bound below the value.
func (b block) lines() [][]string {
	for _, b.grid.Gap = range []int{2, 1} {
		if lines := b.grid.Lines(); readable.Width(lines[0]) <= gridWidth {
			return slices.Collect(slices.Chunk(lines, 1))
		}
	}
	b.grid.Gap = 2
	values, bounds := b.grid.Split(len(b.grid.Columns) - boundColumns)
	var lines [][]string
	below := bounds.Lines()
	for i, line := range values.Lines() {
		lines = append(lines, []string{line, indent + indent + below[i]})
	}
	return lines
}

func (t *table) layOut(s section, scale units.Scale) block {
	b := block{grid: readable.Grid{Columns: t.columns()}}
	for _, track := range s.tracks {
		place := readable.Place(track.Metric, track.Node, track.Flow)
		for i, entry := range track.Entries {
			opening := t.openingCells(entry, scale)
			if i > 0 && entry.Level == track.Entries[i-1].Level {
				opening[0] = ""
			}
			for _, bound := range t.boundsOf(entry.Row) {
				b.grid.Rows = append(b.grid.Rows, append(opening, boundCells(entry.Row, bound, scale)...))
				b.margins = append(b.margins, margin{place: place, details: t.details(bound)})
				place, opening = "", make([]string, len(opening))
			}
		}
		if t.all {
			b.margins[len(b.margins)-1].skipped = describeSkipped(track.Skipped())
		}
	}
	return b
}

func (t *table) columns() []readable.Column {
	columns := []readable.Column{{Head: "level", Align: readable.Right}}
	names := t.Swept
	if t.numbered {
		names = []string{"point"}
	}
	for _, name := range names {
		columns = append(columns, readable.Column{Head: readable.Line(name), Align: readable.Right})
	}
	return append(columns,
		readable.Column{Head: "simulated", Align: readable.Decimal}, readable.Column{Head: "95% interval"},
		readable.Column{Head: "bound"}, readable.Column{Head: "kind"},
		readable.Column{Head: "value", Align: readable.Decimal}, readable.Column{Head: "ratio", Align: readable.Right},
		readable.Column{Head: "verdict"})
}

// openingCells are a row's level, point, value and interval.
func (t *table) openingCells(e Entry, scale units.Scale) []string {
	cells := []string{t.Level(e)}
	if t.numbered {
		cells = append(cells, strconv.Itoa(e.Point+1))
	} else {
		for _, name := range t.Swept {
			cells = append(cells, t.param(t.Points[e.Point], name))
		}
	}
	value, interval := readable.Estimate(scale.In(float64(e.Value)), scale.In(float64(e.Low)), scale.In(float64(e.High)))
	if value == "" && t.Points[e.Point].Run != nil {
		value = "-"
	}
	interval += t.notes.Mark(Caveat(e.Row))
	if run := t.Points[e.Point].Run; run != nil && !run.Complete && len(t.Points) > 1 {
		interval += t.notes.Mark("the run is incomplete at this point")
	}
	return append(cells, value, strings.TrimSpace(interval))
}

// boundsOf has an entry for each line of a row, and so a nameless one if it has no bound.
func (t *table) boundsOf(row results.Row) []results.Bound {
	bounds := row.Bounds
	if !t.all {
		bounds = Leading(row)
		t.abridged = t.abridged || len(bounds) < len(row.Bounds) || len(row.Skipped) > 0
	}
	if len(bounds) == 0 {
		return []results.Bound{{}}
	}
	return bounds
}

// boundColumns is the number of cells that boundCells gives.
const boundColumns = 5

func boundCells(row results.Row, b results.Bound, scale units.Scale) []string {
	if b.Name == "" {
		return []string{"none", "", "", "", ""}
	}
	kind := string(b.Kind)
	if b.Kind == results.Approximation {
		kind = "approx."
	}
	value := readable.Significant(scale.In(float64(b.Value)), readable.Digits)
	return []string{readable.Line(b.Name), kind, value, readable.Ratio(float64(b.Ratio)), VerdictText(row, b)}
}

// details gives a bound's by-products, in base units, in a full table.
func (t *table) details(b results.Bound) string {
	if !t.all {
		return ""
	}
	var details []string
	for _, name := range slices.Sorted(maps.Keys(b.Details)) {
		details = append(details, name+" = "+units.Number(float64(b.Details[name]), readable.Digits))
	}
	return readable.Line(strings.Join(details, ", "))
}

// describeSkipped gives each reason once, with all the bounds that it rules out.
func describeSkipped(skipped []results.Skipped) []string {
	var lines []string
	for _, alike := range group.By(skipped, func(s results.Skipped) string { return s.Reason }) {
		var names []string
		for _, s := range alike {
			names = append(names, s.Name)
		}
		lines = append(lines, "skipped "+strings.Join(names, ", ")+": "+alike[0].Reason)
	}
	return lines
}
