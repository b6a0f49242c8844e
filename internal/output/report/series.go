package report

import (
	"cmp"
	"math"
	"slices"

	"github.com/fluidsim/fluidsim/internal/output/chart"
	"github.com/fluidsim/fluidsim/internal/output/view"
	"github.com/fluidsim/fluidsim/metrics"
	"github.com/fluidsim/fluidsim/results"
)

// formula is a bound under one kind. A bound may be exact at some points of a
// sweep and proven at others, and is then drawn as two series.
type formula struct {
	name string
	kind results.Kind
}

func allBounds(r results.Row) []results.Bound { return r.Bounds }

// boundsIn lists the bounds that pick finds in some entries, by kind.
func boundsIn(entries []view.Entry, pick func(results.Row) []results.Bound) []formula {
	var formulas []formula
	for _, kind := range []results.Kind{results.Exact, results.Proven, results.Conjectured, results.Approximation} {
		for _, entry := range entries {
			for _, bound := range pick(entry.Row) {
				if f := (formula{bound.Name, kind}); bound.Kind == kind && bound.Value.Present() && !slices.Contains(formulas, f) {
					formulas = append(formulas, f)
				}
			}
		}
	}
	return formulas
}

// formulas are the bounds that the plot names, or else at most n of those that the entries have.
func (s subject) formulas(entries []view.Entry, n int) []formula {
	all := boundsIn(entries, allBounds)
	if named := s.request.Bounds; named != nil {
		return slices.DeleteFunc(all, func(f formula) bool { return !slices.Contains(*named, f.name) })
	}
	if len(all) <= n {
		return all
	}
	return foremost(entries, n)
}

// foremost picks the n bounds that most often lead, a row's first counting most.
func foremost(entries []view.Entry, n int) []formula {
	score := map[formula]int{}
	for _, entry := range entries {
		for i, bound := range view.Leading(entry.Row) {
			if bound.Own { // the reader came for these
				i = -len(entries)
			}
			score[formula{bound.Name, bound.Kind}] += max(1, 3-i)
		}
	}
	formulas := boundsIn(entries, view.Leading)
	slices.SortStableFunc(formulas, func(a, b formula) int { return score[b] - score[a] })
	return formulas[:min(n, len(formulas))]
}

// seriesOf gives the simulation and each formula as a series, with the entries
// at the positions xs.
func seriesOf(entries []view.Entry, xs []float64, formulas []formula) []chart.Series {
	simulated := chart.Series{Label: "simulation", Role: chart.Simulation}
	for i, e := range entries {
		if e.Value.Present() {
			simulated.Points = append(simulated.Points, chart.Point{X: xs[i], Y: float64(e.Value), Low: float64(e.Low), High: float64(e.High)})
		}
	}
	var all []chart.Series
	if len(simulated.Points) > 0 {
		simulated.Points = spread(simulated.Points, maxPoints)
		all = append(all, simulated)
	}
	for _, f := range formulas {
		series, found := chart.Series{Label: f.name, Role: chart.Role(f.kind)}, false
		for i, e := range entries {
			point := chart.Point{X: xs[i], Y: math.NaN()}
			if bound, ok := e.Bound(f.name); ok && bound.Kind == f.kind {
				point.Y, found = float64(bound.Value), true
			}
			series.Points = append(series.Points, point)
		}
		if found {
			all = append(all, series)
		}
	}
	return all
}

// extent is the range of the positive values in some series.
type extent struct {
	least, most float64
	notPositive bool
}

func (e *extent) add(values ...float64) {
	for _, v := range values {
		e.notPositive = e.notPositive || v <= 0
		if v > 0 && !math.IsInf(v, 0) {
			e.least, e.most = min(cmp.Or(e.least, v), v), max(e.most, v)
		}
	}
}

// valueAxis chooses the axis along which the panels' values run, and whether they
// are near enough in size to share its range. A linear axis starts at zero, so
// that a gap to a bound looks as large as it is.
func (s subject) valueAxis(panels ...chart.Panel) (axis chart.Axis, shared bool) {
	isFraction, wide := s.request.Metric.Dimension() == metrics.Fraction, 40.0
	if isFraction {
		wide = 10
	}
	axis = axisIn(s.words.Title, s.doc.Scale(s.request.Metric))
	axis.Log = s.request.YScale == "log"
	var tops extent
	for _, panel := range panels {
		own, _ := extents(panel)
		axis.Log = axis.Log || s.request.YScale == "" && own.most > wide*own.least
		tops.add(own.most)
	}
	all, simulated := extents(panels...)
	// A formula that dives to 1e-300 must not flatten the simulation.
	if floor := min(1e-15, simulated.least/1e3); axis.Log && isFraction && all.least < floor {
		axis.Min = &floor
	}
	if !axis.Log && !all.notPositive {
		axis.Min = new(0.0)
	}
	return axis, axis.Log || tops.most < 4*tops.least
}

func extents(panels ...chart.Panel) (all, simulated extent) {
	for _, panel := range panels {
		for _, series := range panel.Series {
			for _, p := range series.Points {
				values := []float64{p.Y}
				if len(panel.Y.Categories) > 0 {
					values[0] = p.X
				}
				if p.High > 0 {
					values = append(values, p.High)
				}
				all.add(values...)
				if series.Role == chart.Simulation {
					simulated.add(values...)
				}
			}
		}
		for _, rule := range panel.Rules {
			all.add(rule.At)
		}
	}
	return all, simulated
}
