// Package results holds what a study found: simulated values beside the bounds
// that apply to them, and the verdict on each pair, as JSON and CSV.
//
// Fill a Document, call Judge, then write it. All numbers are in base units:
// bits and seconds.
package results

import "github.com/fluidsim/fluidsim/metrics"

// Format is the version of the documents that this package writes, and the
// newest that it reads.
const Format = 1

// Document is the result of a scenario at every point of its sweep.
type Document struct {
	Format      int    `json:"format"`
	Scenario    string `json:"scenario"`
	Description string `json:"description,omitempty"`
	// Version is that of the program that made the numbers.
	Version string `json:"version"`
	Seed    uint64 `json:"seed"`
	// Units is false for a dimensionless scenario.
	Units bool `json:"units"`
	// Bytes is true if people are shown volumes in bytes, as the scenario has them.
	Bytes bool `json:"bytes,omitempty"`
	// ParamUnits gives "s", "bit" or "bit/s" for the parameters that have a unit.
	ParamUnits map[string]string `json:"param_units,omitempty"`
	// Swept names the parameters that vary between points, in the scenario's order.
	Swept  []string `json:"swept,omitempty"`
	Points []Point  `json:"points"`
	// Report is bulky, so it belongs in saved results and not on standard output.
	Report *Report `json:"report,omitempty"`
}

// Point is the result for one value of each parameter.
type Point struct {
	Params map[string]float64 `json:"params"`
	// Run is nil where nothing was simulated.
	Run     *Run     `json:"run"`
	Loads   []Load   `json:"loads,omitempty"`
	Rows    []Row    `json:"rows"`
	Targets []Target `json:"targets,omitempty"`
	// Warnings are sentences about the point as a whole.
	Warnings []string `json:"warnings,omitempty"`
}

// Run says how a point was simulated.
type Run struct {
	Engine       string  `json:"engine"`
	Kernel       string  `json:"kernel"`
	Replications int     `json:"replications"`
	Step         float64 `json:"step"`
	Warmup       float64 `json:"warmup"`
	Horizon      float64 `json:"horizon"`
	// Pairs, if positive, counts the replications of a coarse model that the exact engine repeated.
	Pairs int `json:"pairs,omitempty"`
	// Complete is false if the run was interrupted, or reached its cap short of
	// the precision.
	Complete bool `json:"complete"`
	// Deterministic says that nothing is random and a whole steady cycle was measured,
	// so that the maxima are the true ones.
	Deterministic bool `json:"deterministic,omitempty"`
}

// Row is one measured value and its bounds. NewRow makes an empty one.
type Row struct {
	Metric metrics.Metric `json:"metric"`
	// Node is empty for a value from end to end, and Flow for all flows together.
	Node string `json:"node"`
	Flow string `json:"flow"`
	// Level is absent for a metric without levels.
	Level Number `json:"level"`
	// Value is absent where nothing was simulated. Low and High are its 95%
	// interval, which a maximum does not have.
	Value Number `json:"value"`
	Low   Number `json:"low"`
	High  Number `json:"high"`
	// StepError is the absolute error that stepping and rounding may add to Value.
	StepError float64 `json:"step_error,omitempty"`
	// Method is "counting" or "importance-sampling".
	Method string `json:"method,omitempty"`
	// Note is a caveat to show beside the value.
	Note    string    `json:"note,omitempty"`
	Bounds  []Bound   `json:"bounds"`
	Skipped []Skipped `json:"skipped"`
}

// NewRow is the row of a key, with no value and no bound yet.
func NewRow(key metrics.Key) Row {
	return Row{
		Metric: key.Metric, Node: key.Node, Flow: key.Flow, Level: levelOf(key),
		Value: Absent(), Low: Absent(), High: Absent(),
		Bounds: []Bound{}, Skipped: []Skipped{},
	}
}

// Key identifies the row within its point.
func (r Row) Key() metrics.Key { return keyOf(r.Metric, r.Node, r.Flow, r.Level) }

func keyOf(metric metrics.Metric, node, flow string, level Number) metrics.Key {
	key := metrics.Key{Metric: metric, Node: node, Flow: flow}
	if level.Present() {
		key.Level = float64(level)
	}
	return key
}

func levelOf(key metrics.Key) Number {
	if key.Metric.LevelDimension() == metrics.None {
		return Absent()
	}
	return Number(key.Level)
}

// Kind says how far a bound can be trusted.
type Kind string

// The kinds of bound.
const (
	Proven        Kind = "proven"
	Exact         Kind = "exact"
	Conjectured   Kind = "conjectured"
	Approximation Kind = "approximation"
)

// Bound is one analytic value for a row. Judge sets Ratio and Verdict.
type Bound struct {
	Name string `json:"name"`
	Kind Kind   `json:"kind"`
	// Own marks one of the scenario's own formulas.
	Own   bool   `json:"own,omitempty"`
	Value Number `json:"value"`
	// Ratio is Value over the simulated value; absent unless that is positive.
	Ratio   Number  `json:"ratio"`
	Verdict Verdict `json:"verdict"`
	// Details are by-products of the formula, such as its critical time scale.
	Details map[string]Number `json:"details,omitempty"`
}

// Skipped is a bound whose assumptions do not hold for a row.
type Skipped struct {
	Name   string `json:"name"`
	Reason string `json:"reason"`
}

// Target asks that a row stay below a limit. NewTarget makes one, and Judge
// sets its Outcome and Note.
type Target struct {
	Metric  metrics.Metric `json:"metric"`
	Node    string         `json:"node"`
	Flow    string         `json:"flow"`
	Level   Number         `json:"level"`
	Below   float64        `json:"below"`
	Outcome Outcome        `json:"outcome"`
	// Note says what would resolve a target that is unresolved.
	Note string `json:"note,omitempty"`
}

// NewTarget asks that the row of a key stay below a limit.
func NewTarget(key metrics.Key, below float64) Target {
	return Target{Metric: key.Metric, Node: key.Node, Flow: key.Flow, Level: levelOf(key), Below: below, Outcome: Unresolved}
}

// Key identifies the row that the target is about.
func (t Target) Key() metrics.Key { return keyOf(t.Metric, t.Node, t.Flow, t.Level) }

// Row finds the row of a key.
func (p Point) Row(key metrics.Key) (Row, bool) {
	for _, row := range p.Rows {
		if row.Key() == key {
			return row, true
		}
	}
	return Row{}, false
}

// Bound finds a bound by its name.
func (r Row) Bound(name string) (Bound, bool) {
	for _, bound := range r.Bounds {
		if bound.Name == name {
			return bound, true
		}
	}
	return Bound{}, false
}
