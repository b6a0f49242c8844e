package tightness

import (
	"encoding/csv"
	"encoding/json"
	"io"
	"slices"
	"strconv"

	"github.com/fluidsim/fluidsim/internal/output/readable"
	"github.com/fluidsim/fluidsim/results"
)

// WriteJSON writes the whole ranking.
func (r Ranking) WriteJSON(w io.Writer) error {
	encoder := json.NewEncoder(w)
	encoder.SetIndent("", "  ")
	return encoder.Encode(r)
}

// WriteCSV writes one line per score.
func (r Ranking) WriteCSV(w io.Writer) error {
	lines := [][]string{{"name", "kind", "metric", "cases", "unresolved", "least_ratio", "median_ratio", "worst_ratio", "exceeded", "missed", "nearest"}}
	for _, s := range r.Bounds {
		lines = append(lines, []string{
			s.Name, string(s.Kind), string(s.Metric), strconv.Itoa(s.Cases), strconv.Itoa(s.Unresolved),
			cell(s.LeastRatio), cell(s.MedianRatio), cell(s.WorstRatio), strconv.Itoa(s.Exceeded), strconv.Itoa(s.Missed), strconv.Itoa(s.Nearest),
		})
	}
	return csv.NewWriter(w).WriteAll(lines)
}

// WriteCases writes one line of CSV per case.
func WriteCases(w io.Writer, cases []Case) error {
	lines := [][]string{{"scenario", "against", "at", "metric", "node", "flow", "level", "value", "low", "high", "bound", "kind", "bound_value", "ratio", "verdict"}}
	for _, c := range cases {
		ratio := c.Bound.Ratio
		if !c.Resolved {
			ratio = results.Absent()
		}
		lines = append(lines, []string{
			readable.Cell(c.Scenario), readable.Cell(c.Against), cell(results.Number(c.At)),
			string(c.Row.Metric), readable.Cell(c.Row.Node), readable.Cell(c.Row.Flow), cell(c.Row.Level),
			cell(c.Row.Value), cell(c.Row.Low), cell(c.Row.High),
			c.Bound.Name, string(c.Bound.Kind), cell(c.Bound.Value), cell(ratio), string(c.Bound.Verdict),
		})
	}
	return csv.NewWriter(w).WriteAll(lines)
}

func cell(n results.Number) string { return readable.NumberCell(float64(n), -1) }

const tableKey = `
least, median, worst: bound/simulated over the cases, which differ from bound to bound.
nearest: the cases in which no bound of the same kind came nearer to the simulation.
`

// WriteTable writes the ranking for a person to read.
func (r Ranking) WriteTable(w io.Writer) error {
	if len(r.Bounds) == 0 {
		_, err := io.WriteString(w, "No bound applies. 'fluidsim bounds FILE --all' gives the reasons.\n")
		return err
	}
	grid := readable.Grid{Gap: 2, Columns: []readable.Column{{Head: "bound"}, {Head: "kind"}}}
	for _, head := range []string{"cases", "least", "median", "worst", "nearest", "exceeded", "missed", "unresolved"} {
		grid.Columns = append(grid.Columns, readable.Column{Head: head, Align: readable.Right})
	}
	for _, s := range r.Bounds {
		missed := ""
		if s.Missed > 0 {
			missed = strconv.Itoa(s.Missed)
		}
		grid.Rows = append(grid.Rows, []string{
			s.Name, string(s.Kind), strconv.Itoa(s.Cases),
			readable.Ratio(float64(s.LeastRatio)), readable.Ratio(float64(s.MedianRatio)), readable.Ratio(float64(s.WorstRatio)),
			strconv.Itoa(s.Nearest), strconv.Itoa(s.Exceeded), missed, strconv.Itoa(s.Unresolved),
		})
	}
	lines := grid.Lines()
	text := "  " + lines[0] + "\n"
	for i, s := range r.Bounds {
		if i == 0 || s.Metric != r.Bounds[i-1].Metric {
			text += title(s.Metric) + "\n"
		}
		text += "  " + lines[i+1] + "\n"
	}
	text += tableKey
	if slices.ContainsFunc(r.Bounds, func(s Score) bool { return s.Metric.IsMaximum() }) {
		text += "A simulated maximum is the largest value seen; the worst case may be far larger.\n"
	}
	_, err := io.WriteString(w, text)
	return err
}
