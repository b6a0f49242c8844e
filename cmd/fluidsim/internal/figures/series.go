package figures

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/fluidsim/fluidsim/internal/output/chart"
)

const (
	simulation = "simulation"
	// smooth is enough points for a curve to show no corners of its own.
	smooth = 91
)

func evenly(from, to float64, n int) []float64 { return floats.Span(make([]float64, n), from, to) }

// counts are multiples of unit, evenly spread on a logarithmic axis over the track's range.
func (t track) counts(unit float64) []float64 {
	const points = 40
	xs := floats.LogSpan(make([]float64, points), t.first().x, t.last().x)
	for i, x := range xs {
		xs[i] = unit * math.Round(x/unit)
	}
	return slices.Compact(xs)
}

func formula(label string, role chart.Role, xs []float64, f func(x float64) float64) chart.Series {
	series := chart.Series{Label: label, Role: role}
	for _, x := range xs {
		series.Points = append(series.Points, chart.Point{X: x, Y: f(x)})
	}
	return series
}

// mapY applies a monotone function to a series' values and intervals.
func mapY(series chart.Series, f func(x, y float64) float64) chart.Series {
	series.Points = slices.Clone(series.Points)
	for i, p := range series.Points {
		mapped := chart.Point{X: p.X, Y: f(p.X, p.Y)}
		if p.Low < p.High {
			mapped.Low, mapped.High = min(f(p.X, p.Low), f(p.X, p.High)), max(f(p.X, p.Low), f(p.X, p.High))
		}
		series.Points[i] = mapped
	}
	return series
}

func grouped(group string, all ...chart.Series) []chart.Series {
	for i := range all {
		all[i].Group = group
	}
	return all
}

func onePanel(panel chart.Panel) chart.Figure { return chart.Figure{Panels: []chart.Panel{panel}} }

func fromZero(label string) chart.Axis { return chart.Axis{Label: label, Min: new(0.0)} }
func logAxis(label string) chart.Axis  { return chart.Axis{Label: label, Log: true} }
