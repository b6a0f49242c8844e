// Package resultstest builds result documents for the tests of other packages.
package resultstest

import (
	"math"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/fluidsim/fluidsim/metrics"
	"github.com/fluidsim/fluidsim/results"
)

// Row is a simulated row with a symmetric interval.
func Row(metric metrics.Metric, node, flow string, level, value, half float64, bounds ...results.Bound) results.Row {
	r := results.NewRow(metrics.Key{Metric: metric, Node: node, Flow: flow, Level: level})
	r.Value, r.Low, r.High, r.Method = results.Number(value), results.Number(max(0, value-half)), results.Number(value+half), "counting"
	r.Bounds = append(r.Bounds, bounds...)
	return r
}

// Bound is a bound that is not yet judged.
func Bound(name string, kind results.Kind, value float64) results.Bound {
	return results.Bound{Name: name, Kind: kind, Value: results.Number(value)}
}

// Point is a completed run with these rows.
func Point(params map[string]float64, rows ...results.Row) results.Point {
	return results.Point{Params: params, Rows: rows, Run: &results.Run{Engine: "stepped", Kernel: "go", Replications: 4096, Step: 0.25, Complete: true}}
}

// Judged is a document of these points, with its verdicts.
func Judged(points ...results.Point) *results.Document {
	d := &results.Document{Format: results.Format, Scenario: "sample", Seed: 1, Points: points}
	d.Judge()
	return d
}

// Expect checks for phrases, whatever the spacing. One that starts with ! must be missing.
func Expect(t *testing.T, text string, phrases ...string) {
	t.Helper()
	squeezed := strings.Join(strings.Fields(text), " ")
	for _, phrase := range phrases {
		if phrase, banned := strings.CutPrefix(phrase, "!"); strings.Contains(squeezed, phrase) == banned {
			t.Errorf("%q is present: %t, in\n%s", phrase, banned, text)
		}
	}
}

// AnyDocument draws a judged document with awkward names and numbers of every size.
func AnyDocument(t *rapid.T) *results.Document {
	name := rapid.OneOf(rapid.StringN(1, 150, -1), rapid.SampledFrom([]string{"a", "Zürich–東京", "\x1b[2J", "=1+1", strings.Repeat("東", 70)}))
	size := rapid.Custom(func(t *rapid.T) float64 {
		return rapid.Float64Range(1, 10).Draw(t, "digits") * math.Pow10(rapid.IntRange(-120, 12).Draw(t, "exponent"))
	})
	d := &results.Document{Format: results.Format, Scenario: name.Draw(t, "scenario"), Units: rapid.Bool().Draw(t, "units")}
	d.Swept = rapid.SliceOfNDistinct(name, 0, 4, rapid.ID).Draw(t, "swept")
	for range rapid.IntRange(0, 3).Draw(t, "points") {
		p := Point(map[string]float64{})
		for _, param := range d.Swept {
			p.Params[param] = size.Draw(t, "param")
		}
		for range rapid.IntRange(0, 3).Draw(t, "rows") {
			value := size.Draw(t, "value")
			r := Row(rapid.SampledFrom([]metrics.Metric{metrics.MeanDelay, metrics.Overflow}).Draw(t, "metric"),
				name.Draw(t, "node"), name.Draw(t, "flow"), size.Draw(t, "level"), value, value*rapid.Float64Range(0, 3).Draw(t, "error"),
				Bound("single-source", results.Conjectured, size.Draw(t, "bound")), Bound("tfa", results.Proven, size.Draw(t, "bound")))
			r.Note, r.Skipped = name.Draw(t, "note"), []results.Skipped{{Name: "ams", Reason: name.Draw(t, "reason")}}
			p.Rows, p.Targets = append(p.Rows, r), append(p.Targets, results.NewTarget(r.Key(), 1))
		}
		d.Points = append(d.Points, p)
	}
	d.Judge()
	return d
}
