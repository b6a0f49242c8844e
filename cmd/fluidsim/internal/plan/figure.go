package plan

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/fluidsim/fluidsim/internal/input/units"
	"github.com/fluidsim/fluidsim/internal/output/chart"
	"github.com/fluidsim/fluidsim/results"
)

// mostPanels is as many combinations of the other swept parameters as a page can show.
const mostPanels = 12

// figure draws the answers against the last swept parameter or, without a sweep, side by side.
// It has no panels if there is no answer to draw.
func (p *Plan) figure() (f chart.Figure, caption string) {
	if len(p.Points) == 0 {
		return p.methodsFigure(), fmt.Sprintf("The value of %s by each method that has an answer.", p.Parameter)
	}
	against, others := p.swept[len(p.swept)-1], p.swept[:len(p.swept)-1]
	caption = fmt.Sprintf("%s against %s. A point without an answer is left out.", p.Parameter, against.name)
	for points := p.Points; len(points) > 0; {
		title := describe(others, points[0].Params)
		n := slices.IndexFunc(points, func(at Point) bool { return describe(others, at.Params) != title })
		if n < 0 {
			n = len(points)
		}
		if len(f.Panels) == mostPanels {
			return f, caption + fmt.Sprintf(" Only the first %d panels are drawn.", mostPanels)
		}
		if panel := p.curves(against, slices.Clone(points[:n])); len(panel.Series) > 0 {
			panel.Title = title
			f.Panels = append(f.Panels, panel)
		}
		points = points[n:]
	}
	return f, caption
}

func (p *Plan) curves(against parameter, points []Point) (panel chart.Panel) {
	slices.SortStableFunc(points, func(a, b Point) int { return cmp.Compare(a.Params[against.name], b.Params[against.name]) })
	series := []chart.Series{
		{Label: "worst case", Role: chart.Proven, Shape: chart.Joined},
		{Label: "best proof", Role: chart.Proven, Shape: chart.Joined},
		{Label: "simulation", Role: chart.Simulation},
	}
	var xs, ys []float64
	for _, point := range points {
		x := point.Params[against.name]
		xs = append(xs, x)
		worst, proof, simulation := p.headline(point.Answers)
		for i, a := range []*Answer{worst, proof, simulation} {
			at := chart.Point{X: x, Y: math.NaN()}
			if a != nil && a.Value.Present() {
				at.Y, at.Low, at.High = float64(a.Value), a.bar(a.Low), a.bar(a.High)
				ys = append(ys, at.Y)
			}
			series[i].Points = append(series[i].Points, at)
		}
	}
	for _, s := range series {
		if slices.ContainsFunc(s.Points, func(at chart.Point) bool { return !math.IsNaN(at.Y) }) {
			panel.Series = append(panel.Series, s)
		}
	}
	panel.X, panel.Y = against.axis(xs), p.searched.axis(ys)
	return panel
}

// bar is an end of an error bar, which has no length where the interval has no end.
func (a Answer) bar(end results.Number) float64 {
	if end.Present() {
		return float64(end)
	}
	return float64(a.Value)
}

func (p *Plan) methodsFigure() chart.Figure {
	var panel chart.Panel
	var values []float64
	for _, a := range p.Answers {
		if !a.Value.Present() {
			continue
		}
		role := chart.Role(a.Kind)
		i := slices.IndexFunc(panel.Series, func(s chart.Series) bool { return s.Role == role })
		if i < 0 {
			i, panel.Series = len(panel.Series), append(panel.Series, chart.Series{Label: a.Kind, Role: role})
		}
		panel.Series[i].Points = append(panel.Series[i].Points, chart.Point{X: float64(a.Value), Y: float64(len(values)), Low: a.bar(a.Low), High: a.bar(a.High)})
		values, panel.Y.Categories = append(values, float64(a.Value)), append(panel.Y.Categories, a.Method)
	}
	if len(values) == 0 {
		return chart.Figure{}
	}
	panel.X = p.searched.axis(values)
	return chart.Figure{Panels: []chart.Panel{panel}}
}

// axis is logarithmic for values far apart, and else reaches to 0, so that distances show ratios.
func (p parameter) axis(values []float64) chart.Axis {
	const farApart = 30
	axis := chart.Axis{Label: p.name, Integer: p.whole}
	if len(values) == 0 {
		return axis
	}
	least, most := slices.Min(values), slices.Max(values)
	scale := units.ScaleFor(most, p.dimension)
	axis.Unit, axis.Factor = scale.Symbol, 1/scale.In(1)
	if axis.Log = least > 0 && most > farApart*least; !axis.Log && least >= 0 && most > 0 {
		axis.Min = new(0.0)
	}
	return axis
}
