package report

import (
	"slices"
	"strings"

	"github.com/fluidsim/fluidsim/internal/output/readable"
)

const (
	// maxRows keeps a page quick to open; results.csv has the rest. Rows of the class "wanted" are always kept.
	maxRows = 3000
	// openRows is the longest table that is not folded away at first.
	openRows = 40
)

// table is an HTML table. Classes are those of page.css.
type table struct {
	// Subject says what a folded table holds.
	Subject string
	Head    []cell
	Rows    []tableRow
	Omitted int
	// Long tables start folded.
	Long bool
}

type tableRow struct {
	Class string
	Cells []cell
}

type cell struct {
	Text string
	// Head labels the cell on a phone, where a row wraps.
	Head    string
	Numeric bool
}

func text(head string) cell   { return cell{Text: readable.Line(head)} }
func number(head string) cell { return cell{Text: readable.Line(head), Numeric: true} }

func newTable(subject string, head ...cell) *table { return &table{Subject: subject, Head: head} }

func (t *table) add(class string, texts ...string) {
	if len(t.Rows) >= maxRows && !strings.Contains(class, "wanted") {
		t.Omitted++
		return
	}
	row := tableRow{Class: class}
	for i, text := range texts {
		row.Cells = append(row.Cells, cell{readable.Line(text), t.Head[i].Text, t.Head[i].Numeric})
	}
	t.Rows = append(t.Rows, row)
}

// finish drops the columns without content. A table without rows becomes nil.
func (t *table) finish() *table {
	if len(t.Rows) == 0 {
		return nil
	}
	for column := len(t.Head) - 1; column >= 0; column-- {
		if slices.ContainsFunc(t.Rows, func(r tableRow) bool { return r.Cells[column].Text != "" }) {
			continue
		}
		t.Head = slices.Delete(t.Head, column, column+1)
		for i := range t.Rows {
			t.Rows[i].Cells = slices.Delete(t.Rows[i].Cells, column, column+1)
		}
	}
	shown := 0
	for _, row := range t.Rows {
		if !slices.Contains(strings.Fields(row.Class), "more") {
			shown++
		}
	}
	t.Long = shown > openRows
	return t
}
