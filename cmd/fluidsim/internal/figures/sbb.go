package figures

import (
	"errors"
	"fmt"
	"math"
	"strings"

	"github.com/fluidsim/fluidsim/bounds"
	"github.com/fluidsim/fluidsim/bounds/sbb"
	"github.com/fluidsim/fluidsim/internal/input/units"
	"github.com/fluidsim/fluidsim/internal/output/chart"
	"github.com/fluidsim/fluidsim/metrics"
	"github.com/fluidsim/fluidsim/results"
	"github.com/fluidsim/fluidsim/sources"
)

const (
	multiplexerScenario = "sbb-2b"
	oneLabel            = "EB, one exponential"
	sumLabel            = "SB, a sum of exponentials"
)

// exponentials is the sum of factor·exp(−decay·x) over pairs of a factor and a decay.
func exponentials(pairs ...[2]float64) sbb.Function {
	terms := make([]sources.Term, len(pairs))
	for i, pair := range pairs {
		terms[i] = sources.Term{Factor: pair[0], Decay: pair[1], Shape: 1}
	}
	return sbb.NewFunction(terms...)
}

func spell(f sbb.Function) string {
	var terms []string
	for _, term := range f.Terms() {
		terms = append([]string{fmt.Sprintf("%s·exp(−%sx)", units.Number(term.Factor, 4), units.Number(term.Decay, 4))}, terms...)
	}
	return strings.Join(terms, " + ")
}

// ratioExtremes is the range of g over f.
func ratioExtremes(g, f func(float64) float64, xs []float64) (least, most float64) {
	least = math.Inf(1)
	for _, x := range xs {
		least, most = min(least, g(x)/f(x)), max(most, g(x)/f(x))
	}
	return least, most
}

func twoTimeScales(e *experiment) content {
	source, sourceClaims := modulatedSource(e)
	multiplexer, multiplexerClaim := dependentStreams(e)
	return content{
		Chart: chart.Figure{Panels: []chart.Panel{source, multiplexer}},
		Caption: "(a) A Markov-modulated source with a rare, heavier state, served at C = 1. Both bounds are derived from the source, not quoted. " +
			"(b) That stream and a second, of unknown dependence, served at C = 3. The paper gives the second only by its bounding function, " +
			"so only the bounds are drawn.",
		Claims: append(sourceClaims, multiplexerClaim),
	}
}

func modulatedSource(e *experiment) (chart.Panel, []Claim) {
	const largest, muchTighter = 30, 100
	source, _ := e.scenario.Points[0].Network.Flows[0].Source.(sources.Modulated)
	tail, tailErr := sbb.ModulatedTail(source, e.capacity(), largest)
	two, err := sbb.Characterize(source, e.capacity())
	if !e.ok(errors.Join(tailErr, err)) {
		return chart.Panel{}, nil
	}
	one, _ := two.Exponential()
	exact, ks := func(k float64) float64 { return tail[int(k)] }, evenly(1, largest, largest)
	printed := exponentials([2]float64{1 - 1e-4, 1.946}, [2]float64{1e-4, 0.273})

	// Backlogs are whole, so the overflow at k − 1 is P(W ≥ k).
	t := e.track(overflowAtLink, againstLevel, nil)
	var rows []results.Row
	for i, s := range t.samples {
		t.samples[i].x++
		t.samples[i].Bounds = []results.Bound{{Name: "tail", Kind: results.Exact, Value: results.Number(exact(s.x + 1))}}
		rows = append(rows, t.samples[i].Row)
	}
	(&results.Document{Points: []results.Point{{Run: e.points[0].Run, Rows: rows}}}).Judge()

	leastOfTwo, mostOfTwo := ratioExtremes(two.At, exact, ks)
	_, mostOfOne := ratioExtremes(one.At, exact, ks)
	leastPrinted, _ := ratioExtremes(printed.At, exact, ks)
	xs := evenly(0, largest, smooth)
	panel := chart.Panel{
		Title: "(a) One source", X: fromZero("Backlog x"), Y: logAxis("P(W ≥ x)"),
		Series: []chart.Series{
			formula("exact tail", chart.Exact, ks, exact), formula(oneLabel, chart.Proven, xs, one.At),
			formula(sumLabel, chart.Proven, xs, two.At), t.simulated(simulation),
		},
	}
	return panel, []Claim{{
		"Two exponentials bound the tail much more tightly than one.",
		verdictOf(leastOfTwo >= 1-rounding && mostOfOne > muchTighter*mostOfTwo && t.attains("tail") != NotBorneOut),
		fmt.Sprintf("Two are at most %s times the exact tail, and one up to %s times. At x = %g the simulation gives %s, and the exact tail %s.",
			number(mostOfTwo), number(mostOfOne), t.at(10).x, t.at(10).estimate(), number(exact(10))),
	}, {
		"The two exponentials printed as (10) are an upper bound.", verdictOf(leastPrinted >= 1),
		fmt.Sprintf("They come down to %s times the exact tail. The derived bound is %s.", number(leastPrinted), spell(two)),
	}}
}

func dependentStreams(e *experiment) (chart.Panel, Claim) {
	const largest = 60
	scenario, err := loadShipped(multiplexerScenario, nil)
	if !e.ok(err) {
		return chart.Panel{}, Claim{}
	}
	rows, err := bounds.Compute(scenario.Points[0].Network, metrics.Request{Overflow: evenly(0, largest, 2*largest+1)})
	e.ok(err)
	points := map[string][]chart.Point{}
	for _, row := range rows {
		for _, b := range row.Bounds {
			if row.Key.Metric == metrics.Overflow {
				points[b.Name] = append(points[b.Name], chart.Point{X: row.Key.Level, Y: b.Value})
			}
		}
	}
	one, sum, gain := points["ebb"], points["sbb"], 0.0
	for i := range min(len(one), len(sum)) {
		gain = max(gain, one[i].Y/sum[i].Y)
	}
	panel := chart.Panel{
		Title: "(b) Two dependent streams", X: fromZero("Backlog x"), Y: logAxis("Bound on P(W > x)"),
		Series: []chart.Series{{Label: oneLabel, Role: chart.Proven, Points: one}, {Label: sumLabel, Role: chart.Proven, Points: sum}},
	}
	return panel, Claim{
		"At the multiplexer, the sum of exponentials is up to four orders of magnitude tighter.", verdictOf(math.Round(math.Log10(gain)) >= 4),
		fmt.Sprintf("The two bounds differ by a factor of up to %s.", number(gain)),
	}
}

func reduction(*experiment) content {
	const largest, considerable = 60, 100
	original := exponentials([2]float64{1, 1}, [2]float64{1e-3, 0.5}, [2]float64{1e-6, 0.25})
	printed := exponentials([2]float64{1.001, 0.8}, [2]float64{5.155e-6, 0.25})
	two := original.Reduce()
	one, _ := original.Exponential()

	xs := evenly(0, largest, 2*largest+1)
	functions := []chart.Series{
		formula("three exponentials, f", chart.Data, xs, original.At),
		formula("one exponential", chart.Proven, xs, one.At),
		formula("two, as printed", chart.Proven, xs, printed.At),
		formula("two, by search", chart.Proven, xs, two.At),
	}
	var ratios []chart.Series
	for _, series := range functions {
		ratios = append(ratios, mapY(series, func(x, y float64) float64 { return y / original.At(x) }))
	}
	fine := evenly(0, 4*largest, 400*largest)
	leastPrinted, mostPrinted := ratioExtremes(printed.At, original.At, fine)
	leastOfTwo, mostOfTwo := ratioExtremes(two.At, original.At, fine)
	_, mostOfOne := ratioExtremes(one.At, original.At, fine)
	return content{
		Chart: chart.Figure{Panels: []chart.Panel{
			{Title: "(a) Bounding functions", X: fromZero("x"), Y: logAxis("Value at x"), Series: functions},
			{Title: "(b) What each reduction costs", X: fromZero("x"), Y: logAxis("Ratio to f(x)"), Series: ratios},
		}},
		Caption: fmt.Sprintf("The function f(x) = %s, and shorter ones that lie above it. The figure is about formulas, so it has no scenario and no simulation. "+
			"The reduction that fluidsim finds is %s.", spell(original), spell(two)),
		Claims: []Claim{{
			"Two exponentials still bound f, and considerably better than one does.",
			verdictOf(min(leastPrinted, leastOfTwo) >= 1-rounding && mostOfOne > considerable*mostPrinted),
			fmt.Sprintf("The worst ratio to f is %s for the printed pair, %s for the pair found by search, and %s for one exponential.",
				number(mostPrinted), number(mostOfTwo), number(mostOfOne)),
		}},
	}
}
