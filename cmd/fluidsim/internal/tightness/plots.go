package tightness

import (
	"cmp"
	"slices"

	"github.com/fluidsim/fluidsim/internal/group"
	"github.com/fluidsim/fluidsim/internal/output/chart"
	"github.com/fluidsim/fluidsim/internal/output/readable"
	"github.com/fluidsim/fluidsim/metrics"
)

const ratioLabel = "Bound / simulated"

// Plots draws the ranking, and for each metric where its bounds are tight. The
// keys are file names, and hold no text of the user's.
func Plots(cases []Case) map[string]chart.Figure {
	plots := map[string]chart.Figure{}
	resolved := slices.DeleteFunc(slices.Clone(cases), func(c Case) bool { return !c.Resolved })
	for _, ofMetric := range group.By(resolved, metricOf) {
		metric := ofMetric[0].Row.Metric
		if figure := whereTight(metric, ofMetric); figure.Panels != nil {
			plots[string(metric)] = figure
		}
	}
	if len(resolved) > 0 {
		plots["ranking"] = Rank(resolved).plot()
	}
	return plots
}

func title(metric metrics.Metric) string {
	words, _ := readable.Words(metric)
	return words.Title
}

func (r Ranking) plot() chart.Figure {
	// Ranges that reach 1e13 would squeeze all the medians together.
	const widest = 200
	panel := chart.Panel{
		X:     chart.Axis{Label: ratioLabel + ": median and range", Log: true},
		Rules: []chart.Rule{{Label: "simulation", At: 1, Vertical: true}},
	}
	end, largest := 0.0, 0.0
	for i, s := range r.Bounds {
		median, worst := float64(s.MedianRatio), float64(s.WorstRatio)
		end, largest = max(end, widest, 2*median), max(largest, worst)
		panel.Y.Categories = append(panel.Y.Categories, title(s.Metric)+": "+s.Name)
		panel.Series = append(panel.Series, chart.Series{Label: string(s.Kind), Shape: chart.Markers, Points: []chart.Point{
			{X: median, Y: float64(i), Low: float64(s.LeastRatio), High: worst},
		}})
	}
	if largest > end {
		panel.X.Max = &end
	}
	return chart.Figure{Panels: []chart.Panel{panel}}
}

// whereTight has a panel for each scenario in which something varies.
func whereTight(metric metrics.Metric, cases []Case) chart.Figure {
	const mostPanels = 24
	figure := chart.Figure{Title: title(metric)}
	for _, ofScenario := range group.By(cases, func(c Case) [2]string { return [2]string{c.Scenario, c.Against} }) {
		first := ofScenario[0]
		slices.SortStableFunc(ofScenario, func(a, b Case) int { return cmp.Compare(a.At, b.At) })
		least, most := ofScenario[0].At, ofScenario[len(ofScenario)-1].At
		if !(least < most) || len(figure.Panels) == mostPanels {
			continue
		}
		panel := chart.Panel{
			Title: first.Scenario,
			X:     chart.Axis{Label: first.Against, Unit: first.Unit, Log: least > 0 && most > 20*least && first.Against != againstLevel},
			Y:     chart.Axis{Label: ratioLabel, Log: true},
			Rules: []chart.Rule{{Label: "simulation", At: 1}},
		}
		for _, ofBound := range group.By(ofScenario, boundOf) {
			panel.Series = append(panel.Series, medianRatios(ofBound))
		}
		figure.Panels = append(figure.Panels, panel)
	}
	if len(figure.Panels) > 4 {
		figure.Columns = 3
	}
	return figure
}

func medianRatios(cases []Case) chart.Series {
	series := chart.Series{Label: cases[0].Bound.Name, Role: chart.Role(cases[0].Bound.Kind)}
	for _, here := range group.By(cases, func(c Case) float64 { return c.At }) {
		series.Points = append(series.Points, chart.Point{X: here[0].At, Y: float64(score(here).MedianRatio)})
	}
	return series
}
