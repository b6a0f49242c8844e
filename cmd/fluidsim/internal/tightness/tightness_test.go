package tightness

import (
	"bytes"
	"context"
	"maps"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/fluidsim/fluidsim/internal/output/chart"
	"github.com/fluidsim/fluidsim/internal/study"
	"github.com/fluidsim/fluidsim/metrics"
	"github.com/fluidsim/fluidsim/results"
)

// overflows is a document with one point for each of value, half-width, and the bounds near and far.
func overflows(name string, points ...[4]results.Number) *results.Document {
	doc := &results.Document{Scenario: name, Swept: []string{"n"}}
	for i, p := range points {
		row := results.NewRow(metrics.Key{Metric: metrics.Overflow, Node: name, Level: 1})
		row.Value, row.Low, row.High = p[0], max(0, p[0]-p[1]), p[0]+p[1]
		row.Bounds = []results.Bound{{Name: "far", Kind: results.Proven, Value: p[3]}, {Name: "near", Kind: results.Proven, Value: p[2]}}
		// The second row repeats the first, as a lone flow's does.
		doc.Points = append(doc.Points, results.Point{Params: map[string]float64{"n": float64(i)}, Rows: []results.Row{row, row}})
	}
	doc.Judge()
	return doc
}

func sampleDocument(name string) *results.Document {
	return overflows(name,
		[4]results.Number{0.125, 0.001, 0.25, 1},
		[4]results.Number{0.125, 0.001, 0.5, 1},
		[4]results.Number{0.125, 0.001, 0.0625, 0.5},
		[4]results.Number{0.125, 0.001, 0.125, 0.25},
		[4]results.Number{0, 1e-6, 1e-9, 1e-3},    // never reached
		[4]results.Number{1e-6, 1e-6, 1e-5, 1e-3}, // a handful of hits
		[4]results.Number{0, 0, 0, 0},             // impossible
	)
}

func TestRank(t *testing.T) {
	ranking := Rank(Cases(sampleDocument("link")))
	want := []Score{
		{Name: "near", Cases: 4, Unresolved: 2, LeastRatio: 0.5, MedianRatio: 1.5, WorstRatio: 4, Exceeded: 1, Nearest: 4, fails: true},
		{Name: "far", Cases: 4, Unresolved: 2, LeastRatio: 2, MedianRatio: 6, WorstRatio: 8},
	}
	for i := range want {
		want[i].Kind, want[i].Metric = results.Proven, metrics.Overflow
	}
	if !slices.Equal(ranking.Bounds, want) {
		t.Errorf("got %+v\nwant %+v", ranking.Bounds, want)
	}
	if err := ranking.Broken(); err == nil || !strings.Contains(err.Error(), "near") || strings.Contains(err.Error(), "far") {
		t.Errorf("broken: %v", err)
	}
}

func TestUnresolvedCasesGiveNoRatio(t *testing.T) {
	cases := Cases(overflows("link", [4]results.Number{0, 1e-6, 1e-9, 1e-3}))
	var text bytes.Buffer
	if err := Rank(cases).WriteJSON(&text); err != nil || !strings.Contains(text.String(), `"median_ratio": null`) {
		t.Errorf("%v: %s", err, &text)
	}
	if plots := Plots(cases); len(plots) > 0 {
		t.Errorf("drew %v", plots)
	}
}

func TestNamesStayText(t *testing.T) {
	cases := Cases(sampleDocument("=<script>../x"))
	var text bytes.Buffer
	if err := WriteCases(&text, cases); err != nil || !strings.Contains(text.String(), "\n'=<script>") {
		t.Errorf("%v: %s", err, &text)
	}
	plots := Plots(cases)
	if names := slices.Sorted(maps.Keys(plots)); !slices.Equal(names, []string{"overflow", "ranking"}) {
		t.Fatalf("files %q", names)
	}
	if svg, err := plots["overflow"].Render(chart.SVG); err != nil || bytes.Contains(svg, []byte("<script")) {
		t.Errorf("the name became markup, or: %v", err)
	}
}

// The suite must reach every bound, and the deep tail.
func TestSuiteCoverage(t *testing.T) {
	suite, err := Suite()
	if err != nil {
		t.Fatal(err)
	}
	applied, named, deepest := map[string]bool{}, map[string]bool{}, 1.0
	for _, scenario := range suite {
		doc, err := study.Bounds(context.Background(), scenario)
		if err != nil {
			t.Fatal(err)
		}
		for _, point := range doc.Points {
			for _, row := range point.Rows {
				for _, b := range row.Bounds {
					applied[b.Name] = true
					if b.Kind == results.Exact && b.Value > 0 {
						deepest = math.Min(deepest, float64(b.Value))
					}
				}
				for _, skipped := range row.Skipped {
					named[skipped.Name] = true
				}
			}
		}
	}
	for name := range named {
		if !applied[name] {
			t.Errorf("no scenario of the suite has the bound %s", name)
		}
	}
	if deepest > 1e-12 {
		t.Errorf("the least exact probability is %g", deepest)
	}
}
