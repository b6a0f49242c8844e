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
	if err := Write(dir, &results.Document{}); err != nil {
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
	if _, page := save(t, doc); !strings.Contains(page, ">50 flows<") || !strings.Contains(page, "needs markov sources at link") {
		t.Error("the page should count the flows that enter, and say why a bound was skipped")
	}
}

func TestLinksRunForwardAndCrossNoBox(t *testing.T) {
	doc := hostile()
	d := drawNetwork(doc.Points[0].Loads, doc.Report.Flows, func(rate float64) string { return fmt.Sprint(rate) })
	all := slices.Clone(d.Boxes)
	for _, l := range d.Links {
		all = append(all, l.route[1:len(l.route)-1]...)
		for i, b := range l.route[1:] {
			if b.X-l.route[i].X != boxWidth+layerGap {
				t.Errorf("the link %s leaps from x = %d to %d", l.Title, l.route[i].X, b.X)
			}
		}
	}
	for i, a := range all {
		for _, b := range all[:i] {
			if a.X == b.X && 2*max(a.Y-b.Y, b.Y-a.Y) < a.height()+b.height() {
				t.Errorf("%q and %q overlap", a.Name, b.Name)
			}
		}
	}
	if len(d.Links) != 5 || len(all) != 7 {
		t.Errorf("%d links and %d places, want 5 links, 5 boxes and 2 lanes", len(d.Links), len(all))
	}
}
