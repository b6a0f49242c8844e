// Package scenarios reads scenario files: YAML (or JSON) that describes a
// network, what to measure in it, and the parameters to sweep.
//
// [Load] and [Parse] give a validated network for each point of the sweep, in
// bits and seconds, or else an [Errors] that places every fault in the file.
// [List] and [Text] give the scenarios that ship with fluidsim.
package scenarios

import (
	"slices"

	"github.com/fluidsim/fluidsim/internal/input/textfile"
	"github.com/fluidsim/fluidsim/internal/input/units"
	"github.com/fluidsim/fluidsim/metrics"
	"github.com/fluidsim/fluidsim/topology"
)

// Format is the newest version of the scenario format that this package reads.
const Format = 1

// Scenario is a scenario file, read and checked.
type Scenario struct {
	// Name defaults to the file's name without its extension.
	Name, Description string
	// File is the path that was given to Load or Parse, and Source the text in UTF-8.
	File, Source string
	// Set holds the overrides that the file was read with.
	Set Overrides
	// Units is false if no number has a unit, as in the papers.
	Units bool
	// Bytes is true if most volumes are written in bytes. The values are in bits all the same.
	Bytes bool
	// Params are in the file's order.
	Params []Param
	// Swept names the parameters that vary between points; the last varies fastest.
	Swept []string
	// Plots are those that the file asks for.
	Plots []Plot
	// Points has one entry for each combination of swept values, so at least one.
	Points []Point
	// Warnings name what was read but may not be what was meant. Each begins with its place.
	Warnings []string

	template *template
	// choice holds the swept parameters of a Slice at their values.
	choice map[*param]int
}

// Param is a parameter of a scenario.
type Param struct {
	Name string
	// Unit is the base unit of its values, such as "s", "bit" or "bit/s", or empty.
	Unit string
}

// Point is a scenario at one value of each parameter. Points may share slices,
// so treat them as read-only.
type Point struct {
	Params  map[string]float64
	Network *topology.Network
	// Request includes what the Targets need.
	Request metrics.Request
	Run     Run
	Targets []Target
	// Formulas are the scenario's own bounds, one for each row that they are about.
	Formulas []Formula
}

// Run holds the settings of the simulation. Seed is 1 unless given; any other
// field that the file leaves out is zero, which asks for the simulator's default.
type Run struct {
	Seed                          uint64
	Precision                     float64
	MaxReplications, Replications int
	Horizon                       float64
	Warmup                        *float64
	Step                          float64
	Engine, Rare                  string
	// Budget is in seconds of processor time.
	Budget float64
}

// Target asks that one measured value stay below a limit.
type Target struct {
	Key   metrics.Key
	Below float64
}

// Plot asks for a metric to be drawn.
type Plot struct {
	Metric metrics.Metric
	// Against is a swept parameter, "level", or empty for the obvious choice.
	Against string
	// Node, Flow and Level, where given, select among the metric's rows.
	Node  string
	Flow  string
	Level *float64
	Title string
	// XScale and YScale are "linear", "log", or empty to follow the data.
	XScale string
	YScale string
	// XLabel and YLabel, where given, name the axes.
	XLabel string
	YLabel string
	// Bounds, where given, names the bounds to draw. It is a pointer so that plots can be compared.
	Bounds *[]string
}

// Overrides fixes parameters, and takes them out of the sweep. The values are
// written as in a scenario: "50", "10 Mbit/s", "2*n".
type Overrides map[string]string

// Load reads a scenario file. Any error is an [Errors].
func Load(path string, set Overrides) (*Scenario, error) {
	data, err := readFile(path)
	if err != nil {
		return nil, err
	}
	return Parse(path, data, set)
}

// Parse reads a scenario from memory. The path names it in messages, and trace
// files are found relative to it. Any error is an [Errors].
func Parse(path string, data []byte, set Overrides) (*Scenario, error) {
	scenario, faults := read(path, data, set)
	if len(faults) > 0 {
		return nil, faults
	}
	return scenario, nil
}

// Open is Load for a search with [Scenario.At], which chooses its own values of
// the parameters. It accepts a file whose own values overload a node or make a
// count fractional, and gives no Points.
func Open(path string, set Overrides) (*Scenario, error) {
	data, err := readFile(path)
	if err != nil {
		return nil, err
	}
	scenario, faults := read(path, data, set)
	if len(faults) > 0 && !faults.onlyInfeasible() {
		return nil, faults
	}
	scenario.Points = nil
	return scenario, nil
}

// At evaluates the scenario with some parameters fixed, in base units. Those
// defined in terms of them follow, and any other swept parameter takes its first
// value. Test the error for [ErrOverloaded] and [ErrCountNotWhole] with
// errors.Is. At may be called from several goroutines.
func (s *Scenario) At(values map[string]float64) (Point, error) {
	r := newReader(s.template)
	r.fix(values)
	r.choice = s.choice
	point := r.point()
	if faults := r.errors.list(s.File); len(faults) > 0 {
		return Point{}, faults
	}
	return point, nil
}

// Counts is the count of each flow at these values of the parameters, as in At,
// but unrounded and whatever else is wrong there. It is NaN where it has no value.
func (s *Scenario) Counts(values map[string]float64) []float64 {
	r := newReader(s.template)
	r.fix(values)
	r.choice = s.choice
	var counts []float64
	keys := flowKeys()
	for _, flow := range r.items(r.top["flows"], "flows", maxFlows) {
		counts = append(counts, r.section(flow, keys).number("count", units.Plain, 1))
	}
	return counts
}

// Slice is a scenario with all its swept parameters but one held at a value.
type Slice struct {
	// Params has the values of those that are held.
	Params map[string]float64
	// Scenario has no Points. Its At and Counts keep to those values.
	Scenario *Scenario
}

// Slices has one entry for each combination of the swept parameters other than free, so at
// least one. The last parameter varies fastest.
func (s *Scenario) Slices(free string) (all []Slice) {
	held := slices.DeleteFunc(slices.Clone(s.template.swept), func(p *param) bool { return p.name == free })
	count := 1
	for _, p := range held {
		count *= p.choices()
	}
	for point := range count {
		r, one, params := newReader(s.template), *s, map[string]float64{}
		for _, p := range slices.Backward(held) {
			r.choice[p], point = point%p.choices(), point/p.choices()
		}
		for _, p := range held {
			params[p.name] = r.paramValue(p).Value
		}
		one.Points, one.choice = nil, r.choice
		all = append(all, Slice{params, &one})
	}
	return all
}

func readFile(path string) ([]byte, error) {
	data, err := textfile.ReadFile(path, maxFileSize)
	if err != nil {
		return nil, Errors{{File: path, Message: err.Error()}}
	}
	return data, nil
}
