package plan

import (
	"encoding/csv"
	"encoding/json"
	"fmt"
	"io"
	"strings"

	"github.com/fluidsim/fluidsim/internal/output/readable"
	"github.com/fluidsim/fluidsim/results"
)

// WriteJSON writes the whole plan.
func (p *Plan) WriteJSON(w io.Writer) error {
	encoder := json.NewEncoder(w)
	encoder.SetIndent("", "  ")
	return encoder.Encode(p)
}

// WriteCSV writes a header and a line per answer. An absent number is an empty cell.
func (p *Plan) WriteCSV(w io.Writer) error {
	cell := func(n results.Number) string { return readable.NumberCell(float64(n), -1) }
	lines := [][]string{{"parameter", "method", "kind", "value", "low", "high", "note"}}
	for _, a := range p.Answers {
		lines = append(lines, []string{readable.Cell(p.Parameter), a.Method, a.Kind, cell(a.Value), cell(a.Low), cell(a.High), readable.Cell(a.Note)})
	}
	return csv.NewWriter(w).WriteAll(lines)
}

// WriteTable writes the plan for a person to read, without its warnings.
func (p *Plan) WriteTable(w io.Writer) error {
	const width = 100
	best := map[string]string{"minimize": "least", "maximize": "greatest"}[p.Goal]
	lines := readable.Wrap(fmt.Sprintf("%s: the %s %s from %s to %s that meets the targets",
		p.Scenario, best, p.Parameter, p.given(p.Between[0]), p.given(p.Between[1])), width)
	for _, target := range p.Targets {
		lines = append(lines, "  "+readable.Line(target))
	}
	grid := readable.Grid{Gap: 3, Columns: []readable.Column{
		{Head: "method"}, {Head: "kind"}, {Head: readable.Line(p.Parameter), Align: readable.Right}, {Head: "95% interval"}, {Head: "note"},
	}}
	var notes readable.Footnotes
	for _, a := range p.Answers {
		mark := strings.TrimSpace(notes.Mark(a.Note))
		grid.Rows = append(grid.Rows, []string{a.Method, a.Kind, p.valueText(a), p.intervalText(a), mark})
	}
	lines = append(lines, "")
	for _, line := range grid.Lines() {
		lines = append(lines, "  "+strings.TrimRight(line, " "))
	}
	lines = append(lines, "")
	for _, note := range notes.Lines() {
		lines = append(lines, readable.Wrap(note, width)...)
	}
	lines = append(lines, readable.Wrap(p.Summary, width)...)
	_, err := fmt.Fprintln(w, strings.Join(lines, "\n"))
	return err
}

func (p *Plan) valueText(a Answer) string {
	switch {
	case a.Unresolved:
		return "unknown"
	case !a.Value.Present():
		return "none in range"
	}
	return p.rounded(float64(a.Value), p.Goal == goal(false))
}

func (p *Plan) intervalText(a Answer) string {
	switch low, high := float64(a.Low), float64(a.High); {
	case a.Low.Present() && a.High.Present():
		return p.rounded(low, false) + " to " + p.rounded(high, true)
	case a.Low.Present():
		return "at least " + p.rounded(low, false)
	case a.High.Present():
		return "at most " + p.rounded(high, true)
	}
	return ""
}
