package report

import (
	"fmt"
	"html"
	"io/fs"
	"math"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/fluidsim/fluidsim/internal/output/chart"
	"github.com/fluidsim/fluidsim/internal/output/view"
	"github.com/fluidsim/fluidsim/metrics"
	"github.com/fluidsim/fluidsim/results"
)

func filesUnder(t *testing.T, dir string) (files []string) {
	t.Helper()
	err := fs.WalkDir(os.DirFS(dir), ".", func(path string, entry fs.DirEntry, err error) error {
		if err == nil && !entry.IsDir() {
			files = append(files, path)
		}
		return err
	})
	if err != nil {
		t.Fatal(err)
	}
	return files
}

func TestNamesStayTextAndChooseNoPath(t *testing.T) {
	doc := hostile()
	doc.Points[0].Rows = append(doc.Points[0].Rows, row("../../metric", "a", "", 0, 1))
	dir, page := save(t, doc)
	for _, name := range hostileNames {
		if !strings.Contains(html.UnescapeString(page), name) {
			t.Errorf("the page lacks %q", name)
		}
	}
	if found := regexp.MustCompile(`<script|<img|<iframe|@import|url\([^#]|href="[a-z]+://`).FindString(page); found != "" {
		t.Errorf("the page holds %q", found)
	}
	var want []string
	for _, name := range []string{"backlog_path", "mean_delay", "overflow"} {
		want = append(want, "plots/"+name+".pdf", "plots/"+name+".png", "plots/"+name+".svg")
	}
	if got := filesUnder(t, dir); !slices.Equal(got, append(want, pageFile)) {
		t.Errorf("the files are %q", got)
	}
}

func TestOnlyStalePlotsAreRemoved(t *testing.T) {
	dir := t.TempDir()
	if err := os.Mkdir(filepath.Join(dir, plotFolder), 0o755); err != nil {
		t.Fatal(err)
	}
	for _, name := range []string{"overflow.svg", "loss-2.png", "loss-final.png", "mine.svg", "overflow.tex"} {
		if err := os.WriteFile(filepath.Join(dir, plotFolder, name), nil, 0o644); err != nil {
			t.Fatal(err)
		}
	}
	if err := Write(dir, view.Of(&results.Document{})); err != nil {
		t.Fatal(err)
	}
	if got, want := filesUnder(t, dir), []string{"plots/loss-final.png", "plots/mine.svg", "plots/overflow.tex", pageFile}; !slices.Equal(got, want) {
		t.Errorf("the files are %q, want %q", got, want)
	}
}

func plotsOf(doc *results.Document) []plot { return choosePlots(view.Of(doc), view.Of(doc).Tracks()) }

func TestSweepIsPlottedAgainstItsLongestParameter(t *testing.T) {
	plots := plotsOf(sweep())
	delay, overflow := plots[0].figure.Panels, plots[1].figure.Panels
	if len(delay) != 2 || delay[1].Title != "link; load = 0.9" || delay[1].X.Label != "n" || !delay[1].X.Log || delay[1].Y.Unit != "s" {
		t.Fatalf("the panels of delay are %+v", delay)
	}
	for i, n := range []float64{10, 50, 100, 400} {
		if p := delay[1].Series[0].Points[i]; p.X != n || math.Abs(p.Y-10*n/(n+20)) > 1e-9 || p.Low >= p.Y {
			t.Errorf("at n = %g the point is %+v", n, p)
		}
		if p := overflow[1].Series[0].Points[i]; p.X != n || p.Y != 0.7/n/n {
			t.Errorf("at n = %g the second level has the point %+v", n, p)
		}
	}
	if title := overflow[1].Title; title != "link; load = 0.7, level 20 bit to 800 bit" || !overflow[1].Y.Log {
		t.Errorf("the second panel of overflow is %q, logarithmic %t", title, overflow[1].Y.Log)
	}
}

func TestAParameterMayBeCalledLevel(t *testing.T) {
	var points []results.Point
	for _, level := range []float64{1, 2, 3} {
		points = append(points, results.Point{Params: map[string]float64{"level": level}, Rows: []results.Row{row(metrics.Overflow, "a", "", level, 0.1)}})
	}
	doc := document("levels", []string{"a"}, nil, points...)
	doc.Swept = []string{"level"}
	if panels := plotsOf(doc)[0].figure.Panels; len(panels) != 1 || len(panels[0].Series[0].Points) != 3 {
		t.Errorf("the panels are %+v, want one curve of three points", panels)
	}
}

func TestScenarioChoosesItsPlots(t *testing.T) {
	doc := sweep()
	doc.Report.Plots = []results.Plot{
		{Metric: metrics.MeanDelay, Against: "load", Title: "Mine", YScale: "log"},
		{Metric: metrics.MeanDelay, Node: "elsewhere"}, {Metric: metrics.MeanDelay, XScale: "linear"},
	}
	plots := plotsOf(doc)
	if len(plots) != 3 || plots[1].name != "mean_delay-2" || plots[2].name != pathPlot {
		t.Fatalf("there are %d plots", len(plots))
	}
	if first := plots[0].figure; first.Title != "Mine" || first.Panels[0].X.Label != "load" || !first.Panels[0].Y.Log || plots[1].figure.Panels[0].X.Log {
		t.Errorf("the requests were not followed: %+v", first)
	}
}

func TestABoundIsDrawnUnderItsKindAtEachPoint(t *testing.T) {
	doc := sweep()
	doc.Points[1].Rows[0].Bounds[1].Kind = results.Exact
	for _, series := range plotsOf(doc)[0].figure.Panels[0].Series {
		for _, p := range series.Points {
			if drawn := !math.IsNaN(p.Y); series.Label == "near" && drawn != (series.Role == chart.Exact == (p.X == 10)) {
				t.Errorf("as %s at n = %g, drawn is %t", series.Role, p.X, drawn)
			}
		}
	}
}

func TestFiftyFlowsGetALineEach(t *testing.T) {
	doc := crowd()
	panel := plotsOf(doc)[0].figure.Panels[0]
	if p := panel.Series[0].Points[50]; len(panel.Y.Categories) != 51 || panel.Y.Categories[50] != "link, flow-50" || p.X != 0.05 || p.Y != 50 {
		t.Errorf("there are %d lines, and the last point is %+v", len(panel.Y.Categories), p)
	}
	if _, page := save(t, doc); !strings.Contains(page, ">entering: 50 flows<") || !strings.Contains(page, "needs markov sources at link") {
		t.Error("the page should count the flows that enter, and say why a bound was skipped")
	}
}

func TestFlowsWithTargetsAreNeverLeftOutOfAPlot(t *testing.T) {
	var paths [][]string
	for i := range 90 {
		paths = append(paths, []string{fmt.Sprint("n", i%10), "core"})
	}
	doc := withPaths("many", 3, paths...)
	for p := range doc.Points {
		// These have the smallest values, and their targets are on another metric.
		for _, flow := range doc.Report.Flows[:70] {
			doc.Points[p].Targets = append(doc.Points[p].Targets, results.NewTarget(metrics.Key{Metric: metrics.MaxDelay, Flow: flow.Name}, 1))
		}
	}
	var titles, lines []string
	for _, p := range plotsOf(doc) {
		for _, panel := range p.figure.Panels {
			titles, lines = append(titles, panel.Title), append(lines, panel.Y.Categories...)
		}
	}
	for _, flow := range doc.Report.Flows[:70] {
		if place := flow.Name + ", end to end"; !slices.Contains(lines, place) {
			t.Errorf("%s is left out", place)
		}
	}
	// Only the first flow has a target on this metric, and it has the smallest values.
	curves := slices.DeleteFunc(titles, func(title string) bool { return !strings.HasSuffix(title, "end to end") })
	if len(curves) != 24 || curves[0] != "video-stream-0, end to end" {
		t.Errorf("there are curves of %q, want 24 that begin with the first flow's", curves)
	}
}

func TestAListShowsEachTargetAtItsOwnLevel(t *testing.T) {
	var point results.Point
	for i := range 30 {
		node := fmt.Sprint("n", i)
		point.Rows = append(point.Rows, row(metrics.Overflow, node, "", 1, 0.1), row(metrics.Overflow, node, "", 2, 0.01))
		point.Targets = append(point.Targets, results.NewTarget(point.Rows[2*i+i%2].Key(), 0.5))
	}
	plots := plotsOf(document("levels", []string{"n0"}, nil, point))
	panel := plots[len(plots)-2].figure.Panels[0]
	if lines := panel.Y.Categories; len(lines) != 30 || lines[28] != "n28; 1 bit" || lines[29] != "n29; 2 bit" || panel.Series[0].Points[29].X != 0.01 {
		t.Errorf("the lines are %q, with the points %v", lines, panel.Series[0].Points)
	}
}

func TestALongTableKeepsTheRowsFromEndToEnd(t *testing.T) {
	for _, flows := range []int{600, 1200} {
		var point results.Point
		for _, node := range []string{"a", ""} {
			for i := range flows {
				point.Rows = append(point.Rows, row(metrics.MeanDelay, node, fmt.Sprint("f", i), 0, float64(2-len(node))))
			}
		}
		doc := view.Of(document("long", []string{"a"}, nil, point))
		table := newSection(doc, doc.Tracks(), nil).Values
		last := table.Rows[len(table.Rows)-2].Cells[0].Text
		if last != fmt.Sprintf("f%d, end to end", flows-1) || len(table.Rows) != 2400 || table.Omitted != 6*flows-2400 {
			t.Errorf("%d flows: %d lines end with %q, and %d are left out", flows, len(table.Rows), last, table.Omitted)
		}
	}
}

func TestManyNodesLeaveRoomForTheSlowestFlows(t *testing.T) {
	var paths [][]string
	for i := range 70 {
		paths = append(paths, []string{fmt.Sprint("n", i), "core"})
	}
	lines := plotsOf(withPaths("wide", 1, paths...))[0].figure.Panels[0].Y.Categories
	if len(lines) != 60 || !slices.Contains(lines, "n69") || !slices.Contains(lines, "video-stream-69, end to end") {
		t.Errorf("the lines are %q", lines)
	}
}

func TestTiesGoToTheMoreLoaded(t *testing.T) {
	var nodes []string
	var point results.Point
	for i := range 20 {
		nodes = append(nodes, fmt.Sprint("n", i))
		point.Rows = append(point.Rows, row(metrics.Loss, nodes[i], "", 0, 0))
	}
	var kept []string
	for _, track := range largest(view.Of(document("ties", nodes, nil, point)).Tracks(), 4, 4) {
		kept = append(kept, track.Node)
	}
	if want := []string{"n4", "n9", "n14", "n19"}; !slices.Equal(kept, want) {
		t.Errorf("kept %v, want %v", kept, want)
	}
}

func TestThePageOpensWithWhatWasAsked(t *testing.T) {
	opening := func(doc *results.Document) string {
		doc.Judge()
		_, page := save(t, doc)
		_, page, _ = strings.Cut(page, `<section id="summary"`)
		page, _, _ = strings.Cut(page, "</section>")
		return page
	}
	inOrder := func(text string, parts ...string) {
		t.Helper()
		for rest, i := text, 0; i < len(parts); i++ {
			var found bool
			if _, rest, found = strings.Cut(rest, parts[i]); !found {
				t.Fatalf("%q does not follow %q in\n%s", parts[i], parts[:i], text)
			}
		}
	}
	lossy := crowd()
	lossy.Points[0].Rows[52] = row(metrics.Loss, "link", "", 0, 0.02)
	inOrder(opening(lossy), `class="summary"`, "Up to 2% of the traffic is lost (link)", "Mean delay", "flow-50", "bears out")

	// A row without a target that fell short of the precision is no cause for alarm.
	lossy.Points[0].Run.Complete = false
	lossy.Points[0].Targets = []results.Target{results.NewTarget(metrics.Key{Metric: metrics.Loss, Node: "link"}, 0.1)}
	inOrder(opening(lossy), `class="summary"`, "The target is met.", "lost", "incomplete")

	lossy.Points[0].Targets = append(lossy.Points[0].Targets, results.NewTarget(metrics.Key{Metric: metrics.MeanDelay, Node: "link"}, 1e-3))
	inOrder(opening(lossy), `class="summary alarm"`, "Of 2 targets: 1 missed, 1 met.", "mean_delay at link", "loss at link")
}
