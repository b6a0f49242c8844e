package figures

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"maps"
	"math"
	"slices"

	"github.com/fluidsim/fluidsim/bounds"
	"github.com/fluidsim/fluidsim/internal/output/chart"
	"github.com/fluidsim/fluidsim/internal/study"
	"github.com/fluidsim/fluidsim/metrics"
	"github.com/fluidsim/fluidsim/results"
	"github.com/fluidsim/fluidsim/scenarios"
)

// experiment is a shipped scenario and its results. Its methods keep their first
// error in err and carry on, so that a figure reads as a plain description.
type experiment struct {
	ctx      context.Context
	scenario *scenarios.Scenario
	points   []results.Point
	// changed is set where the parameters are not the paper's.
	changed  bool
	warnings []string
	err      error
}

// params fixes some of a scenario's parameters.
type params = map[string]float64

func loadShipped(name string, set scenarios.Overrides) (*scenarios.Scenario, error) {
	text, err := scenarios.Text(name)
	if err != nil {
		return nil, err
	}
	return scenarios.Parse(name+".yaml", text, set)
}

func (e *experiment) simulate(name string, set scenarios.Overrides, settings study.Settings, progress func(study.Progress)) error {
	paper, err := loadShipped(name, nil)
	if err != nil {
		return err
	}
	if e.scenario, err = loadShipped(name, set); err != nil {
		return err
	}
	e.changed = slices.ContainsFunc(e.scenario.Points, func(ours scenarios.Point) bool {
		return !slices.ContainsFunc(paper.Points, func(p scenarios.Point) bool { return maps.Equal(p.Params, ours.Params) })
	})
	doc, err := study.Run(e.ctx, e.scenario, settings, progress)
	if err = cmp.Or(err, e.ctx.Err()); err != nil {
		return err
	}
	e.points = doc.Points
	return nil
}

// ok keeps an error, and reports whether there was none.
func (e *experiment) ok(err error) bool {
	e.err = cmp.Or(e.err, err)
	return err == nil
}

// ErrOutOfRange marks parameters for which a figure makes no sense.
var ErrOutOfRange = errors.New("the figure needs")

// need reports whether a condition on the parameters holds, and keeps an error if not.
func (e *experiment) need(holds bool, format string, args ...any) bool {
	return holds || e.ok(fmt.Errorf("%w %s", ErrOutOfRange, fmt.Sprintf(format, args...)))
}

func (e *experiment) warn(warning string) {
	if !slices.Contains(e.warnings, warning) {
		e.warnings = append(e.warnings, warning)
	}
}

// param is a parameter's value at the first point.
func (e *experiment) param(name string) float64 { return e.points[0].Params[name] }

// swept lists the values that a parameter takes.
func (e *experiment) swept(name string) []float64 {
	var values []float64
	for _, point := range e.points {
		values = append(values, point.Params[name])
	}
	slices.Sort(values)
	return slices.Compact(values)
}

// againstLevel is the x of a track that runs over a metric's levels.
const againstLevel = "level"

// track follows one metric at one place, whatever its level, along a parameter.
func (e *experiment) track(key metrics.Key, against string, fixed params) track {
	t := track{experiment: e, key: key, against: against, fixed: fixed}
	for _, point := range e.points {
		if !agrees(point.Params, fixed) {
			continue
		}
		for _, row := range point.Rows {
			if !t.follows(row.Key()) {
				continue
			}
			x := point.Params[against]
			if against == againstLevel {
				x = float64(row.Level)
			}
			t.samples = append(t.samples, sample{x, row})
		}
	}
	if t.samples == nil {
		e.ok(fmt.Errorf("the scenario does not measure %v", key))
		t.samples = []sample{{}}
	}
	return t
}

func agrees(all, fixed params) bool {
	for name, value := range fixed {
		if all[name] != value {
			return false
		}
	}
	return true
}

// track is one simulated curve. It has at least one sample.
type track struct {
	*experiment
	key     metrics.Key
	against string
	fixed   params
	samples []sample
}

type sample struct {
	x float64
	results.Row
}

func (s sample) value() float64 { return float64(s.Value) }

// bound is NaN where the bound does not apply.
func (s sample) bound(name string) float64 {
	if b, ok := s.Bound(name); ok {
		return float64(b.Value)
	}
	return math.NaN()
}

func (t track) follows(key metrics.Key) bool {
	key.Level = 0
	return key == t.key
}

func (t track) first() sample { return t.samples[0] }
func (t track) last() sample  { return t.samples[len(t.samples)-1] }

func (t track) at(x float64) sample {
	i := slices.IndexFunc(t.samples, func(s sample) bool { return s.x == x })
	if i < 0 {
		t.ok(fmt.Errorf("the scenario has no point at %s = %g", t.against, x))
		return sample{}
	}
	return t.samples[i]
}

// simulated is the track's points with their intervals.
func (t track) simulated(label string) chart.Series {
	series := chart.Series{Label: label, Role: chart.Simulation}
	for _, s := range t.samples {
		series.Points = append(series.Points, chart.Point{X: s.x, Y: s.value(), Low: float64(s.Low), High: float64(s.High)})
	}
	return series
}

// curves evaluates the track's bounds at values of its parameter that need not
// have been simulated. The result draws one of them, by name.
func (t track) curves(xs []float64) func(name, label string) chart.Series {
	found := map[string]chart.Series{}
	for _, x := range xs {
		for _, b := range t.boundsAt(x) {
			found[b.Name] = chart.Series{Role: chart.Role(b.Kind), Points: append(found[b.Name].Points, chart.Point{X: x, Y: b.Value})}
		}
	}
	return func(name, label string) chart.Series {
		series, ok := found[name]
		if !ok {
			t.warn(fmt.Sprintf("The bound %s does not apply with these parameters, and is not drawn.", name))
			return chart.Series{}
		}
		series.Label = label
		return series
	}
}

func (t track) boundsAt(x float64) []bounds.Bound {
	values := params{t.against: x}
	maps.Copy(values, t.fixed)
	point, err := t.scenario.At(values)
	if err != nil { // a curve may reach beyond what changed parameters allow
		return nil
	}
	rows, err := bounds.Compute(point.Network, point.Request)
	t.ok(err)
	for _, row := range rows {
		if t.follows(row.Key) {
			return row.Bounds
		}
	}
	return nil
}
