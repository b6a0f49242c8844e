package plan

import (
	"encoding/csv"
	"encoding/json"
	"fmt"
	"io"
	"slices"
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

// WriteCSV writes a header and a line per answer, with a column for each swept parameter. An absent number is an empty cell.
func (p *Plan) WriteCSV(w io.Writer) error {
	cell := func(n results.Number) string { return readable.NumberCell(float64(n), -1) }
	lines := [][]string{{"parameter", "method", "kind", "value", "low", "high", "note"}}
	for _, swept := range p.swept {
		column := swept.name
		for slices.Contains(lines[0], column) {
			column = "param_" + column
		}
		lines[0] = append(lines[0], readable.Cell(column))
	}
	points := p.Points
	if points == nil {
		points = []Point{{Answers: p.Answers}}
	}
	for _, point := range points {
		for _, a := range point.Answers {
			line := []string{readable.Cell(p.Parameter), a.Method, a.Kind, cell(a.Value), cell(a.Low), cell(a.High), readable.Cell(a.Note)}
			for _, swept := range p.swept {
				line = append(line, cell(results.Number(point.Params[swept.name])))
			}
			lines = append(lines, line)
		}
	}
	return csv.NewWriter(w).WriteAll(lines)
}

// WriteTable writes the plan for a person to read, without its warnings.
func (p *Plan) WriteTable(w io.Writer) error {
	const width = 100
	lines := readable.Wrap(p.Scenario+": "+p.question(), width)
	for _, target := range p.targetLines() {
		lines = append(lines, "  "+readable.Line(target))
	}
	var notes readable.Footnotes
	grid := p.overview(&notes)
	lines = append(lines, "")
	for _, line := range grid.Lines() {
		lines = append(lines, "  "+strings.TrimRight(line, " "))
	}
	lines = append(lines, "")
	for _, note := range notes.Lines() {
		lines = append(lines, readable.Wrap(note, width)...)
	}
	lines = append(lines, readable.Wrap(p.conclusion(), width)...)
	_, err := fmt.Fprintln(w, strings.Join(lines, "\n"))
	return err
}

func (p *Plan) question() string {
	best := map[string]string{"minimize": "least", "maximize": "greatest"}[p.Goal]
	return fmt.Sprintf("the %s %s from %s to %s that meets the targets", best, p.Parameter, p.given(p.Between[0]), p.given(p.Between[1]))
}

// targetLines says of a target that follows the sweep which point it is given for.
func (p *Plan) targetLines() []string {
	lines := slices.Clone(p.Targets)
	valid := slices.DeleteFunc(slices.Clone(p.Points), func(at Point) bool { return len(at.Targets) == 0 })
	for i, line := range lines {
		if slices.ContainsFunc(valid, func(at Point) bool { return i >= len(at.Targets) || at.Targets[i] != line }) {
			lines[i] += " at " + describe(p.swept, valid[0].Params) + ", and following the sweep"
		}
	}
	return lines
}

func (p *Plan) conclusion() string {
	if len(p.Points) == 0 {
		return p.Summary
	}
	last := p.Points[len(p.Points)-1]
	return "At " + describe(p.swept, last.Params) + ": " + last.Summary
}

// overview has a row for each method or, with a sweep, for each point.
func (p *Plan) overview(notes *readable.Footnotes) readable.Grid {
	if len(p.Points) == 0 {
		return p.methodGrid(p.Answers, notes)
	}
	grid := readable.Grid{Gap: 3}
	for _, swept := range p.swept {
		grid.Columns = append(grid.Columns, readable.Column{Head: readable.Line(swept.name), Align: readable.Right})
	}
	grid.Columns = append(grid.Columns, []readable.Column{
		{Head: "worst case", Align: readable.Right}, {Head: "best proof", Align: readable.Right}, {Head: "by"},
		{Head: "simulation", Align: readable.Right}, {Head: "95% interval"}, {Head: "note"},
	}...)
	for _, point := range p.Points {
		var row, marks []string
		for _, swept := range p.swept {
			row = append(row, readable.Given(point.Params[swept.name], swept.dimension))
		}
		// cells gives an answer and what stands beside it.
		cells := func(a *Answer, title string, beside func(Answer) string) []string {
			if a == nil {
				return []string{"", ""}
			}
			if a.Note != "" {
				marks = append(marks, strings.TrimSpace(notes.Mark(title+": "+a.Note)))
			}
			return []string{p.valueText(*a), beside(*a)}
		}
		worst, proof, simulation := p.headline(point.Answers)
		method := func(a Answer) string { return a.Method }
		row = slices.Concat(row, cells(worst, "Worst case", method)[:1], cells(proof, "Best proof", method), cells(simulation, "Simulation", p.intervalText))
		grid.Rows = append(grid.Rows, append(row, strings.Join(marks, " ")))
	}
	return grid
}

func (p *Plan) methodGrid(answers []Answer, notes *readable.Footnotes) readable.Grid {
	grid := readable.Grid{Gap: 3, Columns: []readable.Column{
		{Head: "method"}, {Head: "kind"}, {Head: readable.Line(p.Parameter), Align: readable.Right}, {Head: "95% interval"}, {Head: "note"},
	}}
	for _, a := range answers {
		grid.Rows = append(grid.Rows, []string{a.Method, a.Kind, p.valueText(a), p.intervalText(a), strings.TrimSpace(notes.Mark(a.Note))})
	}
	return grid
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
