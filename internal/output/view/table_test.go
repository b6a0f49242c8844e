package view

import (
	"errors"
	"fmt"
	"io"
	"math"
	"strings"
	"testing"
	"unicode"

	"pgregory.net/rapid"

	"github.com/fluidsim/fluidsim/internal/dev/property"
	. "github.com/fluidsim/fluidsim/internal/dev/resultstest"
	"github.com/fluidsim/fluidsim/internal/output/readable"
	"github.com/fluidsim/fluidsim/metrics"
	"github.com/fluidsim/fluidsim/results"
	"github.com/fluidsim/fluidsim/sources"
	"github.com/fluidsim/fluidsim/topology"
)

func TestTableLeadsWithTheBestBounds(t *testing.T) {
	r := Row(metrics.Overflow, "link", "", 0.3, 0.006918, 6e-5,
		Bound("kesidis", results.Proven, 0.9), Bound("bernoulli", results.Proven, 0.4), Bound("chernoff", results.Approximation, 0.01022),
		Bound("mg1", results.Approximation, 0.007), Bound("bahadur-rao", results.Approximation, 0.00122))
	r.Skipped = []results.Skipped{{Name: "ndd1", Reason: "needs batches"}}
	r.Bounds[2].Details = map[string]results.Number{"theta": 38.737}
	d := Judged(Point(nil, r))
	Expect(t, tableOf(t, d, false), "link 0.3 0.00692 ± 0.00006 bernoulli proven 0.4000 57.8 holds chernoff approx. 0.01022 1.48 holds",
		"!kesidis", "!mg1", "!bahadur-rao", "!ndd1", "--all")
	Expect(t, tableOf(t, d, true), "kesidis", "bahadur-rao approx. 0.001220 0.18 exceeded", "theta = 38.74", "skipped ndd1: needs batches", "!--all")
}

func TestTableNamesTheWorstCaseThatCapsOtherBounds(t *testing.T) {
	for bursts, want := range map[float64]string{2: "tfa", 1.99: "bursts"} {
		r := Row(metrics.MeanDelay, "link", "", 0, 1, 0.01, Bound("bursts", results.Proven, bursts), Bound("tfa", results.Proven, 2))
		Expect(t, tableOf(t, Judged(Point(nil, r)), false), want+" proven")
	}
}

func TestTableOfBoundsAlone(t *testing.T) {
	bounded, bare := results.NewRow(metrics.Key{Metric: metrics.MeanDelay, Node: "a"}), results.NewRow(metrics.Key{Metric: metrics.MeanBacklog, Node: "a"})
	bounded.Bounds = []results.Bound{Bound("exp-off", results.Proven, 0.0025)}
	d := Judged(results.Point{Rows: []results.Row{bounded, bare}})
	d.Units = true
	Expect(t, tableOf(t, d, false), "Mean delay (ms)", "a exp-off proven 2.500", "!simulat", "!verdict", "No bound applies to mean_backlog.")
}

func TestTableTellsHowFarToTrustAValue(t *testing.T) {
	rare, unseen := Row(metrics.Overflow, "a", "", 25, 2.12e-10, 4e-12), Row(metrics.Overflow, "a", "", 30, 0, 3e-7, Bound("b", results.Proven, 1e-12))
	rare.Method, unseen.Note = "importance-sampling", "never reached"
	stopped, waiting := Point(map[string]float64{"n": 1}, rare, unseen), Point(map[string]float64{"n": 2}, results.NewRow(rare.Key()))
	stopped.Run.Complete, stopped.Warnings, waiting.Run = false, []string{"the step is long"}, &results.Run{}
	d := Judged(stopped, waiting)
	d.Swept = []string{"n"}
	Expect(t, tableOf(t, d, false), "2.120e-10 ± 4.0e-12 [1] [2]", "[1] by importance sampling", "0 < 3.0e-7 [3] [2] b proven 1.000e-12 unresolved",
		"n = 1: stopped after 4096 replications", "n = 2: not started", "n = 1: the step is long", "incomplete at 2 of 2 points", "!bears out")
}

func TestTableOfManyFlowsKeepsWhatMatters(t *testing.T) {
	p := Point(nil, Row(metrics.MeanDelay, "link", "", 0, 25, 0.1))
	for i := 1; i <= 50; i++ {
		limit := 100.0
		if i == 3 {
			limit = 1
		}
		p.Rows = append(p.Rows, Row(metrics.MeanDelay, "link", fmt.Sprint("f", i), 0, float64(i), 0.01, Bound("b", results.Proven, limit)))
	}
	p.Targets = []results.Target{results.NewTarget(p.Rows[7].Key(), 100)}
	d := Judged(p)
	Expect(t, tableOf(t, d, false), "link, f50 ", "link, f43 ", "!link, f42 ", "link, f7 ", "link, f3 ", "EXCEEDED", "40 more")
	Expect(t, tableOf(t, d, true), "link, f42 ")
}

func TestTableOfManyBranchesKeepsEachPathWithATarget(t *testing.T) {
	bounded := func(metric metrics.Metric, node, flow string, limit float64) results.Row {
		row := results.NewRow(metrics.Key{Metric: metric, Node: node, Flow: flow})
		row.Bounds = []results.Bound{Bound("b", results.Proven, limit)}
		return row
	}
	var p results.Point
	for i := 1; i <= 50; i++ {
		branch := fmt.Sprint("f", i)
		for _, metric := range []metrics.Metric{metrics.MeanDelay, metrics.MaxDelay} {
			p.Rows = append(p.Rows, bounded(metric, "last", branch, float64(i)), bounded(metric, "", branch, float64(100+i)))
		}
		if i < 50 {
			p.Targets = append(p.Targets, results.NewTarget(metrics.Key{Metric: metrics.MaxDelay, Flow: branch}, 200))
		}
	}
	table := tableOf(t, Judged(p), false)
	Expect(t, table, "f1, end to end b proven 101.0", "f50, end to end b proven 150.0", "!last, f1 ")
	if hops, paths := strings.Count(table, "last, f"), strings.Count(table, ", end to end"); hops != 2*8 || paths != 8+50 {
		t.Errorf("%d rows of hops and %d of paths:\n%s", hops, paths, table)
	}
}

func TestOnlyTrueRepeatsAreHidden(t *testing.T) {
	at := func(node, flow string, limit float64) results.Row {
		return Row(metrics.MaxDelay, node, flow, 0, 1, math.NaN(), Bound("b", results.Proven, limit))
	}
	d := Judged(Point(nil, at("a", "", 3), at("a", "x", 3), at("a", "y", 3), at("", "x", 3), at("", "y", 2)))
	Expect(t, tableOf(t, d, false), "a, x", "a, y", "!x, end to end", "y, end to end")
}

func TestAFlowThatComesAndGoesIsStillARepeat(t *testing.T) {
	at := func(flow string, value float64) results.Row { return Row(metrics.MeanDelay, "a", flow, 0, value, 0.1) }
	d := Judged(Point(nil, at("", math.NaN())), Point(nil, at("", 2), at("x", 2)))
	Expect(t, tableOf(t, d, false), "a - ", "!a, x")
}

func TestALoadBehindABufferIsAnUpperLimit(t *testing.T) {
	buffer := 1.0
	p := Point(nil)
	p.Loads = results.Loads(&topology.Network{
		Nodes: []topology.Node{{Name: "c", Capacity: 4}, {Name: "b", Capacity: 2}, {Name: "a", Capacity: 1, Buffer: &buffer}},
		Flows: []topology.Flow{{Name: "x", Path: []string{"a", "b", "c"}, Count: 1, Source: sources.OnOff{Sigma: 2, Rho: 0.5, Peak: math.Inf(1)}}},
	})
	Expect(t, tableOf(t, Judged(p), false), "c at most 12.5%, b at most 25%, a 50%")
}

func TestAnyTableIsNarrowAndInert(t *testing.T) {
	property.Check(t, func(r *rapid.T) {
		text := tableOf(t, AnyDocument(r), rapid.Bool().Draw(r, "all"))
		for line := range strings.SplitSeq(text, "\n") {
			if readable.Width(line) > tableWidth || strings.ContainsFunc(line, unicode.IsControl) {
				r.Fatalf("the line %q is %d wide or holds a control character, in\n%s", line, readable.Width(line), text)
			}
		}
	})
}

func tableOf(t testing.TB, d *results.Document, all bool) string {
	t.Helper()
	var out strings.Builder
	if err := Of(d).WriteTable(&out, all); err != nil {
		t.Fatal(err)
	}
	return out.String()
}

func TestAFailedWriteIsReported(t *testing.T) {
	reader, closed := io.Pipe()
	_ = reader.Close()
	if err := Of(Judged(Point(nil))).WriteTable(closed, false); !errors.Is(err, io.ErrClosedPipe) {
		t.Errorf("got %v, want the writer's error", err)
	}
}
