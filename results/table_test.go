package results

import (
	"fmt"
	"math"
	"strings"
	"testing"
	"unicode"

	"pgregory.net/rapid"

	"github.com/fluidsim/fluidsim/internal/readable"
	"github.com/fluidsim/fluidsim/metrics"
	"github.com/fluidsim/fluidsim/sources"
	"github.com/fluidsim/fluidsim/topology"
)

func TestTableLeadsWithTheBestBounds(t *testing.T) {
	r := row(metrics.Overflow, "link", "", 0.3, 0.006918, 6e-5,
		bound("kesidis", Proven, 0.9), bound("bernoulli", Proven, 0.4), bound("kingman", Conjectured, 0.017),
		bound("chernoff", Approximation, 0.01022), bound("bahadur-rao", Approximation, 0.00122))
	r.Skipped = []Skipped{{"ndd1", "needs batches"}}
	r.Bounds[3].Details = map[string]Number{"theta": 38.737}
	d := judged(point(nil, r))
	expect(t, tableOf(t, d, false), "link 0.3 0.00692 ± 0.00006 bernoulli proven 0.4000 57.8 holds chernoff approx. 0.01022 1.48 holds",
		"!kesidis", "!bahadur-rao", "!ndd1", "--all")
	expect(t, tableOf(t, d, true), "kesidis", "bahadur-rao approx. 0.001220 0.18 exceeded", "theta = 38.74", "skipped ndd1: needs batches", "!--all")
}

func TestTableOfBoundsAlone(t *testing.T) {
	bounded, bare := NewRow(metrics.Key{Metric: metrics.MeanDelay, Node: "a"}), NewRow(metrics.Key{Metric: metrics.MeanBacklog, Node: "a"})
	bounded.Bounds = []Bound{bound("exp-off", Proven, 0.0025)}
	d := judged(Point{Rows: []Row{bounded, bare}})
	d.Units = true
	expect(t, tableOf(t, d, false), "Mean delay (ms)", "a exp-off proven 2.500", "!simulat", "!verdict", "No bound applies to mean_backlog.")
}

func TestTableTellsHowFarToTrustAValue(t *testing.T) {
	rare, unseen := row(metrics.Overflow, "a", "", 25, 2.12e-10, 4e-12), row(metrics.Overflow, "a", "", 30, 0, 3e-7, bound("b", Proven, 1e-12))
	rare.Method, unseen.Note = "importance-sampling", "never reached"
	stopped, waiting := point(map[string]float64{"n": 1}, rare, unseen), point(map[string]float64{"n": 2}, NewRow(rare.Key()))
	stopped.Run.Complete, stopped.Warnings, waiting.Run = false, []string{"the step is long"}, &Run{}
	d := judged(stopped, waiting)
	d.Swept = []string{"n"}
	expect(t, tableOf(t, d, false), "2.120e-10 ± 4.0e-12 [1] [2]", "[1] by importance sampling", "0 < 3.0e-7 [3] [2] b proven 1.000e-12 unresolved",
		"n = 1: stopped after 4096 replications", "n = 2: not started", "n = 1: the step is long", "incomplete at 2 of 2 points", "!bears out")
}

func TestTableOfManyFlowsKeepsWhatMatters(t *testing.T) {
	p := point(nil, row(metrics.MeanDelay, "link", "", 0, 25, 0.1))
	for i := 1; i <= 50; i++ {
		limit := 100.0
		if i == 3 {
			limit = 1
		}
		p.Rows = append(p.Rows, row(metrics.MeanDelay, "link", fmt.Sprint("f", i), 0, float64(i), 0.01, bound("b", Proven, limit)))
	}
	p.Targets = []Target{NewTarget(p.Rows[7].Key(), 100)}
	d := judged(p)
	expect(t, tableOf(t, d, false), "link, f50 ", "link, f43 ", "!link, f42 ", "link, f7 ", "link, f3 ", "EXCEEDED", "40 more")
	expect(t, tableOf(t, d, true), "link, f42 ")
}

func TestOnlyTrueRepeatsAreHidden(t *testing.T) {
	at := func(node, flow string, limit float64) Row {
		return row(metrics.MaxDelay, node, flow, 0, 1, math.NaN(), bound("b", Proven, limit))
	}
	d := judged(point(nil, at("a", "", 3), at("a", "x", 3), at("a", "y", 3), at("", "x", 3), at("", "y", 2)))
	expect(t, tableOf(t, d, false), "a, x", "a, y", "!x, end to end", "y, end to end")
}

func TestAFlowThatComesAndGoesIsStillARepeat(t *testing.T) {
	at := func(flow string, value float64) Row { return row(metrics.MeanDelay, "a", flow, 0, value, 0.1) }
	d := judged(point(nil, at("", math.NaN())), point(nil, at("", 2), at("x", 2)))
	expect(t, tableOf(t, d, false), "a - ", "!a, x")
}

func TestALoadBehindABufferIsAnUpperLimit(t *testing.T) {
	buffer := 1.0
	p := point(nil)
	p.Loads = Loads(&topology.Network{
		Nodes: []topology.Node{{Name: "c", Capacity: 4}, {Name: "b", Capacity: 2}, {Name: "a", Capacity: 1, Buffer: &buffer}},
		Flows: []topology.Flow{{Name: "x", Path: []string{"a", "b", "c"}, Count: 1, Source: sources.OnOff{Sigma: 2, Rho: 0.5, Peak: math.Inf(1)}}},
	})
	expect(t, tableOf(t, judged(p), false), "c at most 12.5%, b at most 25%, a 50%")
}

func anyDocument(t *rapid.T) *Document {
	name := rapid.OneOf(rapid.StringN(1, 150, -1), rapid.SampledFrom([]string{"a", "Zürich–東京", "\x1b[2J", "=1+1", strings.Repeat("東", 70)}))
	size := rapid.Custom(func(t *rapid.T) float64 {
		return rapid.Float64Range(1, 10).Draw(t, "digits") * math.Pow10(rapid.IntRange(-120, 12).Draw(t, "exponent"))
	})
	d := &Document{Format: Format, Scenario: name.Draw(t, "scenario"), Units: rapid.Bool().Draw(t, "units")}
	d.Swept = rapid.SliceOfNDistinct(name, 0, 4, rapid.ID).Draw(t, "swept")
	for range rapid.IntRange(0, 3).Draw(t, "points") {
		p := point(map[string]float64{})
		for _, param := range d.Swept {
			p.Params[param] = size.Draw(t, "param")
		}
		for range rapid.IntRange(0, 3).Draw(t, "rows") {
			value := size.Draw(t, "value")
			r := row(rapid.SampledFrom([]metrics.Metric{metrics.MeanDelay, metrics.Overflow}).Draw(t, "metric"),
				name.Draw(t, "node"), name.Draw(t, "flow"), size.Draw(t, "level"), value, value*rapid.Float64Range(0, 3).Draw(t, "error"),
				bound("single-source", Conjectured, size.Draw(t, "bound")), bound("tfa", Proven, size.Draw(t, "bound")))
			r.Note, r.Skipped = name.Draw(t, "note"), []Skipped{{"ams", name.Draw(t, "reason")}}
			p.Rows, p.Targets = append(p.Rows, r), append(p.Targets, NewTarget(r.Key(), 1))
		}
		d.Points = append(d.Points, p)
	}
	d.Judge()
	return d
}

func TestAnyTableIsNarrowAndInert(t *testing.T) {
	rapid.Check(t, func(r *rapid.T) {
		text := tableOf(t, anyDocument(r), rapid.Bool().Draw(r, "all"))
		for line := range strings.SplitSeq(text, "\n") {
			if readable.Width(line) > tableWidth || strings.ContainsFunc(line, unicode.IsControl) {
				r.Fatalf("the line %q is %d wide or holds a control character, in\n%s", line, readable.Width(line), text)
			}
		}
	})
}
