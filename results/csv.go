package results

import (
	"encoding/csv"
	"io"
	"maps"
	"slices"
	"strconv"

	"github.com/fluidsim/fluidsim/internal/output/readable"
)

var csvColumns = []string{
	"metric", "node", "flow", "level", "value", "low", "high",
	"bound", "kind", "bound_value", "ratio", "verdict",
	"method", "replications", "complete", "note",
}

// WriteCSV writes a header, then one line per row and bound, with a column per
// parameter. A row without bounds has one line. An absent number is an empty
// cell, and a name that a spreadsheet would take for a formula gets an apostrophe.
func (d *Document) WriteCSV(w io.Writer) error {
	out := csv.NewWriter(w)
	params := d.paramNames()
	lines := [][]string{append(paramColumns(params), csvColumns...)}
	for _, point := range d.Points {
		values := make([]string, len(params))
		for i, name := range params {
			if value, ok := point.Params[name]; ok {
				values[i] = Number(value).cell()
			}
		}
		for _, row := range point.Rows {
			for _, bound := range row.boundCells() {
				lines = append(lines, slices.Concat(values, row.cells(), bound, row.runCells(point.Run)))
			}
		}
		if err := out.WriteAll(lines); err != nil {
			return err
		}
		lines = lines[:0]
	}
	return out.WriteAll(lines)
}

// paramNames lists the parameters of all points, sorted.
func (d *Document) paramNames() []string {
	all := map[string]float64{}
	for _, point := range d.Points {
		maps.Copy(all, point.Params)
	}
	return slices.Sorted(maps.Keys(all))
}

// paramColumns renames a parameter that has the name of another column.
func paramColumns(params []string) []string {
	columns := make([]string, len(params))
	for i, name := range params {
		column := name
		for slices.Contains(csvColumns, column) || column != name && slices.Contains(params, column) {
			column = "param_" + column
		}
		columns[i] = readable.Cell(column)
	}
	return columns
}

func (r Row) cells() []string {
	return []string{
		readable.Cell(string(r.Metric)), readable.Cell(r.Node), readable.Cell(r.Flow),
		r.Level.cell(), r.Value.cell(), r.Low.cell(), r.High.cell(),
	}
}

func (r Row) boundCells() [][]string {
	if len(r.Bounds) == 0 {
		return [][]string{make([]string, 5)}
	}
	lines := make([][]string, len(r.Bounds))
	for i, b := range r.Bounds {
		lines[i] = []string{readable.Cell(b.Name), string(b.Kind), b.Value.cell(), b.Ratio.cell(), string(b.Verdict)}
	}
	return lines
}

func (r Row) runCells(run *Run) []string {
	replications, complete := "", ""
	if run != nil {
		replications, complete = strconv.Itoa(run.Replications), strconv.FormatBool(run.Complete)
	}
	return []string{readable.Cell(r.Method), replications, complete, readable.Cell(r.Note)}
}

// cell has the digits that JSON has.
func (n Number) cell() string {
	if !n.Present() {
		return ""
	}
	text, _ := n.MarshalJSON() // cannot fail for a finite number
	return string(text)
}
