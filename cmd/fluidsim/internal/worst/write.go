package worst

import (
	"encoding/csv"
	"encoding/json"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/fluidsim/fluidsim/internal/input/units"
	"github.com/fluidsim/fluidsim/internal/output/readable"
	"github.com/fluidsim/fluidsim/metrics"
	"github.com/fluidsim/fluidsim/results"
	"github.com/fluidsim/fluidsim/sources"
	"github.com/fluidsim/fluidsim/topology"
)

const (
	// format is the version of the JSON.
	format = 1
	// width is that of the table's sentences.
	width = 100
)

// entry is a bracket as JSON and CSV give it. Without a bound it has a reason, and no numbers.
type entry struct {
	Params  map[string]float64      `json:"params,omitempty"`
	Flow    string                  `json:"flow"`
	Witness results.Number          `json:"witness"`
	Bound   results.Number          `json:"bound"`
	Ratio   results.Number          `json:"ratio"`
	Method  string                  `json:"method"`
	Reason  string                  `json:"reason,omitempty"`
	Traffic map[string][][2]float64 `json:"traffic,omitempty"`
}

func (s *Study) entries() []entry {
	entries := []entry{}
	for point, brackets := range s.points {
		params := map[string]float64{}
		for _, name := range s.scenario.Swept {
			params[name] = s.scenario.Points[point].Params[name]
		}
		for _, b := range brackets {
			e := entry{Params: params, Flow: b.path.Name, Method: b.bound.Name}
			if b.unbounded != nil {
				none := results.Absent()
				e.Witness, e.Bound, e.Ratio, e.Reason = none, none, none, b.unbounded.Error()
			} else {
				e.Witness, e.Bound, e.Ratio = results.Number(b.witness.Delay), results.Number(b.bound.Value), results.Number(b.ratio())
			}
			if s.oneFlow && b.unbounded == nil {
				e.Traffic = map[string][][2]float64{}
				for _, flow := range b.witness.Network.Flows {
					e.Traffic[flow.Name] = pointsOf(flow)
				}
			}
			entries = append(entries, e)
		}
	}
	return entries
}

// pointsOf pairs the times and volumes of a witness's flow.
func pointsOf(flow topology.Flow) [][2]float64 {
	schedule := flow.Source.(sources.Schedule)
	points := make([][2]float64, len(schedule.Times))
	for i, time := range schedule.Times {
		points[i] = [2]float64{time, schedule.Volumes[i]}
	}
	return points
}

// WriteJSON writes the brackets, in base units.
func (s *Study) WriteJSON(w io.Writer) error {
	encoder := json.NewEncoder(w)
	encoder.SetIndent("", "  ")
	return encoder.Encode(struct {
		Format int     `json:"format"`
		Flows  []entry `json:"flows"`
	}{format, s.entries()})
}

// WriteCSV writes a header and a line for each bracket. An absent number is an empty cell.
func (s *Study) WriteCSV(w io.Writer) error {
	cell := func(n results.Number) string { return readable.NumberCell(float64(n), -1) }
	lines := [][]string{append(slices.Clone(s.scenario.Swept), "flow", "witness", "bound", "ratio", "method", "reason")}
	for _, e := range s.entries() {
		var line []string
		for _, name := range s.scenario.Swept {
			line = append(line, cell(results.Number(e.Params[name])))
		}
		lines = append(lines, append(line, readable.Cell(e.Flow), cell(e.Witness), cell(e.Bound), cell(e.Ratio), e.Method, readable.Cell(e.Reason)))
	}
	return csv.NewWriter(w).WriteAll(lines)
}

// WriteTable writes the brackets for a person to read.
func (s *Study) WriteTable(w io.Writer) error {
	lines := readable.Wrap(s.scenario.Name+": the largest delay from end to end, over all traffic that the buckets allow", width)
	var notes readable.Footnotes
	for point, brackets := range s.points {
		lines = append(lines, "")
		if swept := s.swept(point); swept != "" {
			lines = append(lines, readable.Line(swept))
		}
		for _, line := range s.grid(brackets, &notes).Lines() {
			lines = append(lines, "  "+strings.TrimRight(line, " "))
		}
		for i, v := range s.verdicts(point) {
			if i == 0 {
				lines = append(lines, "", "Targets")
			}
			lines = append(lines, "  - "+strings.Join(readable.Wrap(v.word+": "+v.sentence, width-4), "\n    "))
		}
	}
	lines = append(lines, "")
	for _, note := range append(notes.Lines(), s.legend()) {
		lines = append(lines, readable.Wrap(note, width)...)
	}
	_, err := fmt.Fprintln(w, strings.Join(lines, "\n"))
	return err
}

func (s *Study) grid(brackets []*bracket, notes *readable.Footnotes) readable.Grid {
	const digits = 4
	var bounds []float64
	for _, b := range brackets {
		bounds = append(bounds, b.bound.Value)
	}
	scale, unit := readable.Scale(bounds, s.units().Of(metrics.Time)), ""
	if scale.Symbol != "" {
		unit = " (" + scale.Symbol + ")"
	}
	grid := readable.Grid{Gap: 3, Columns: []readable.Column{
		{Head: "flow"}, {Head: "witness" + unit, Align: readable.Right}, {Head: "bound" + unit, Align: readable.Right},
		{Head: "ratio", Align: readable.Right}, {Head: "method"},
	}}
	for _, b := range brackets {
		row := []string{readable.Line(b.path.Name), "-", "-", "-", ""}
		if b.unbounded != nil {
			row[4] = strings.TrimSpace(notes.Mark(b.unbounded.Error()))
		} else {
			row[1], row[2] = readable.Significant(scale.In(b.witness.Delay), digits), readable.Significant(scale.In(b.bound.Value), digits)
			row[3], row[4] = fmt.Sprintf("%.3f", b.ratio()), b.bound.Name
		}
		grid.Rows = append(grid.Rows, row)
	}
	return grid
}

func (s *Study) legend() string {
	text := "Allowed traffic reaches the witness, and none exceeds the bound."
	if slices.ContainsFunc(s.scenario.Points[0].Network.Nodes, func(n topology.Node) bool {
		return n.Latency > 0 || n.LineRate > n.Capacity || n.MaxPacket > 0
	}) {
		text += " Both are for the network as simulated. 'fluidsim bounds' also allows for a latency that varies, line_rate and max_packet."
	}
	return text
}

func (s *Study) units() readable.Units {
	return readable.Units{Any: s.scenario.Units, Bytes: s.scenario.Bytes}
}

func (s *Study) time(value float64) string { return units.Format(value, s.units().Of(metrics.Time)) }

// swept names a point of the sweep, or is empty if there is none.
func (s *Study) swept(point int) string {
	var values []string
	for _, param := range s.scenario.Params {
		if slices.Contains(s.scenario.Swept, param.Name) {
			values = append(values, param.Name+" = "+readable.Given(s.scenario.Points[point].Params[param.Name], s.units().OfParam(param.Unit)))
		}
	}
	return strings.Join(values, ", ")
}
