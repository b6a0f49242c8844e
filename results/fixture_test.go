package results

import (
	"strings"
	"testing"

	"github.com/fluidsim/fluidsim/metrics"
)

// row is a simulated row with a symmetric interval.
func row(metric metrics.Metric, node, flow string, level, value, half float64, bounds ...Bound) Row {
	r := NewRow(metrics.Key{Metric: metric, Node: node, Flow: flow, Level: level})
	r.Value, r.Low, r.High, r.Method = Number(value), Number(max(0, value-half)), Number(value+half), "counting"
	r.Bounds = append(r.Bounds, bounds...)
	return r
}

func bound(name string, kind Kind, value float64) Bound {
	return Bound{Name: name, Kind: kind, Value: Number(value)}
}

func point(params map[string]float64, rows ...Row) Point {
	return Point{Params: params, Rows: rows, Run: &Run{Engine: "stepped", Kernel: "go", Replications: 4096, Step: 0.25, Complete: true}}
}

func judged(points ...Point) *Document {
	d := &Document{Format: Format, Scenario: "sample", Seed: 1, Points: points}
	d.Judge()
	return d
}

func tableOf(t testing.TB, d *Document, all bool) string {
	t.Helper()
	var out strings.Builder
	if err := d.WriteTable(&out, TableOptions{All: all}); err != nil {
		t.Fatal(err)
	}
	return out.String()
}

// expect checks for phrases, whatever the spacing. One that starts with ! must be missing.
func expect(t *testing.T, text string, phrases ...string) {
	t.Helper()
	squeezed := strings.Join(strings.Fields(text), " ")
	for _, phrase := range phrases {
		if phrase, banned := strings.CutPrefix(phrase, "!"); strings.Contains(squeezed, phrase) == banned {
			t.Errorf("%q is present: %t, in\n%s", phrase, banned, text)
		}
	}
}
