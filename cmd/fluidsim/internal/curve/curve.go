// Package curve draws a fit. It stands apart so that reading a trace, as the
// library does, needs no plotting code.
package curve

import (
	"math"

	"github.com/fluidsim/fluidsim/internal/input/traces"
	"github.com/fluidsim/fluidsim/internal/output/chart"
)

// Draw plots the smallest σ against ρ, through the buckets of a fit.
func Draw(t *traces.Trace, fit traces.Fit) chart.Figure {
	const points = 100
	lowest, highest := fit.MeanRate, 10*fit.MeanRate
	marks := chart.Series{Label: "fitted buckets", Shape: chart.Markers}
	for _, b := range fit.Buckets {
		lowest, highest = min(lowest, b.Rho), max(highest, b.Rho)
		marks.Points = append(marks.Points, chart.Point{X: b.Rho, Y: b.Sigma})
	}
	curve := chart.Series{Label: "smallest σ"}
	for i := range points + 1 {
		rho := lowest * math.Pow(highest/lowest, float64(i)/points)
		curve.Points = append(curve.Points, chart.Point{X: rho, Y: t.Sigma(rho)})
	}
	const decade = 10
	return chart.Figure{Panels: []chart.Panel{{
		X:      chart.Axis{Label: "Token rate ρ", Unit: "bit/s", Log: highest > 2*decade*lowest},
		Y:      chart.Axis{Label: "Bucket depth σ", Unit: "bit", Log: curve.Points[points].Y > 0 && curve.Points[0].Y > decade*curve.Points[points].Y},
		Series: []chart.Series{curve, marks},
		Rules:  []chart.Rule{{Label: "mean rate", At: fit.MeanRate, Vertical: true}},
	}}}
}
