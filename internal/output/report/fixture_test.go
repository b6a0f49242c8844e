package report

import (
	"flag"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"
	"testing"

	"github.com/fluidsim/fluidsim/internal/output/view"
	"github.com/fluidsim/fluidsim/metrics"
	"github.com/fluidsim/fluidsim/results"
)

var galleryDir = flag.String("gallery", "", "a folder in which to keep the sample reports, to look at them")

var hostileNames = []string{"<script>alert(1)</script>", "=1+1", "Zürich–東京", "../../escape", `"><img src=x onerror=alert(1)>`}

func row(metric metrics.Metric, node, flow string, level, value float64) results.Row {
	r := results.NewRow(metrics.Key{Metric: metric, Node: node, Flow: flow, Level: level})
	r.Value, r.Low, r.High = results.Number(value), results.Number(0.95*value), results.Number(1.05*value)
	r.Bounds = []results.Bound{
		{Name: "loose", Kind: results.Proven, Value: 3 * r.Value}, {Name: "near", Kind: results.Proven, Value: 1.5 * r.Value},
		{Name: "guess", Kind: results.Approximation, Value: 0.8 * r.Value},
	}
	r.Skipped = []results.Skipped{{Name: "ams", Reason: "needs markov sources at " + node}}
	return r
}

func document(name string, nodes []string, flows []results.Flow, points ...results.Point) *results.Document {
	for p := range points {
		points[p].Run = &results.Run{Engine: "exact", Replications: 1000, Horizon: 1, Complete: true}
		for i, node := range nodes {
			points[p].Loads = append(points[p].Loads, results.Load{Node: node, Capacity: 1e9, Rate: 2.2e8 * float64(1+i%5), Buffer: results.Absent()})
		}
	}
	doc := &results.Document{Format: results.Format, Scenario: name, Version: "test", Units: true, Points: points, Report: &results.Report{
		File: name + ".yaml", Source: "name: " + name + "\n", Command: []string{"fluidsim", "run", name + ".yaml"}, Flows: flows,
		Path: &results.Path{Node: nodes[0], Times: []float64{0, 1e-3, 3e-3, 4e-3}, Backlogs: []float64{0, 8e3, 0, 0}},
	}}
	doc.Judge()
	return doc
}

// hostile has awkward names everywhere, a link that passes a node, and a tail that ends in zeros.
func hostile() *results.Document {
	names := hostileNames
	flows := []results.Flow{
		{Name: names[0], Path: names[:4], Count: 1, Rate: 1e8}, {Name: names[2], Path: []string{names[0], names[3]}, Count: 2, Rate: 3e8},
		{Name: names[4], Path: []string{names[4], names[1]}, Count: 2, Rate: 2e8},
	}
	point := results.Point{Warnings: names[:1]}
	for i, name := range names {
		point.Rows = append(point.Rows, row(metrics.MeanDelay, name, "", 0, 1e-3*float64(i+1)))
	}
	for level := 1.0; level <= 5; level++ {
		r := row(metrics.Overflow, names[0], "", 1e3*level, math.Pow(0.01, level))
		if level > 3 {
			r.Value, r.Low, r.High, r.Note = 0, 0, results.Number(1e-6*(5-level)), names[4]
		}
		point.Rows = append(point.Rows, r)
	}
	return document(names[0], names, flows, point)
}

func crowd() *results.Document {
	var flows []results.Flow
	point := results.Point{Rows: []results.Row{row(metrics.MeanDelay, "link", "", 0, 0.025)}}
	for i := 1; i <= 50; i++ {
		flows = append(flows, results.Flow{Name: fmt.Sprint("flow-", i), Path: []string{"link"}, Count: i, Source: "onoff", Rate: 1e6})
		point.Rows = append(point.Rows, row(metrics.MeanDelay, "link", flows[i-1].Name, 0, 1e-3*float64(i)))
	}
	point.Rows = append(point.Rows, row(metrics.MeanBacklog, "link", "", 0, 5e4), row(metrics.Loss, "link", "", 0, 0))
	return document("crowd", []string{"link"}, flows, point)
}

// sweep has two parameters, and levels that move with one of them.
func sweep() *results.Document {
	var points []results.Point
	for _, load := range []float64{0.7, 0.9} {
		for _, n := range []float64{400, 10, 50, 100} {
			points = append(points, results.Point{Params: map[string]float64{"load": load, "n": n}, Rows: []results.Row{
				row(metrics.MeanDelay, "link", "", 0, n/(n+20)/(1-load)),
				row(metrics.Overflow, "link", "", n, load/n), row(metrics.Overflow, "link", "", 2*n, load/n/n),
			}})
		}
	}
	doc := document("sweep", []string{"link"}, nil, points...)
	doc.Swept = []string{"load", "n"}
	return doc
}

// save writes a report, and returns its folder and its page.
func save(t *testing.T, doc *results.Document) (dir, page string) {
	t.Helper()
	dir = filepath.Join(t.TempDir(), "a", "b")
	if *galleryDir != "" {
		dir = filepath.Join(*galleryDir, t.Name())
	}
	if err := Write(dir, view.Of(doc)); err != nil {
		t.Fatal(err)
	}
	data, err := os.ReadFile(filepath.Join(dir, pageFile))
	if err != nil {
		t.Fatal(err)
	}
	return dir, string(data)
}

// withPaths has a flow along each path, with a target on the first flow, and a sweep if points > 1.
func withPaths(name string, points int, paths ...[]string) *results.Document {
	var nodes []string
	var flows []results.Flow
	for i, path := range paths {
		flows = append(flows, results.Flow{Name: fmt.Sprint("video-stream-", i), Path: path, Count: 1, Source: "onoff", Rate: 1e7 * float64(1+i%7)})
		for _, node := range path {
			if !slices.Contains(nodes, node) {
				nodes = append(nodes, node)
			}
		}
	}
	all := make([]results.Point, points)
	for p := range all {
		point, size := &all[p], 1e-6*float64(p+1)
		point.Params = map[string]float64{"n": float64(p + 1)}
		for i, node := range nodes {
			point.Rows = append(point.Rows, row(metrics.MeanDelay, node, "", 0, size*float64(i+1)))
			for level := 1.0; level <= 3; level++ {
				point.Rows = append(point.Rows, row(metrics.Overflow, node, "", 8e3*level, size*(1+0.1/level)))
			}
		}
		for i, flow := range flows {
			point.Rows = append(point.Rows, row(metrics.MeanDelay, "", flow.Name, 0, size*float64(i+1)))
		}
		point.Targets = []results.Target{results.NewTarget(metrics.Key{Metric: metrics.MeanDelay, Flow: flows[0].Name}, 1e-5)}
	}
	doc := document(name, nodes, flows, all...)
	if points > 1 {
		doc.Swept = []string{"n"}
	}
	return doc
}

// thirtyNodes has networks of that size in the shapes that are hard to draw.
func thirtyNodes() map[string]*results.Document {
	var tree, chain, mesh, ring [][]string
	name := func(kind string, i int) string { return fmt.Sprint(kind, "-", i) }
	for i := range 25 {
		tree = append(tree, []string{name("access", i), name("hub", i%4), "core"})
	}
	for i := range 28 {
		chain = append(chain, []string{name("WAN-MUMBAI", i), name("WAN-MUMBAI", i+1), name("WAN-MUMBAI", i+2)})
	}
	for i := range 60 {
		mesh = append(mesh, []string{name("station", i%12), name("switch", i*7%30/5), name("to", i*5%12)})
		ring = append(ring, []string{name("bridge", i%30), name("bridge", (i+1)%30)})
	}
	return map[string]*results.Document{
		"tree": withPaths("tree", 3, tree...), "chain": withPaths("chain", 1, chain...),
		"mesh": withPaths("mesh", 1, mesh...), "ring": withPaths("ring", 1, ring...),
	}
}
