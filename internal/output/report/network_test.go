package report

import (
	"fmt"
	"slices"
	"testing"

	"github.com/fluidsim/fluidsim/internal/output/view"
	"github.com/fluidsim/fluidsim/results"
)

func graphOf(doc *results.Document) graph { return newGraph(view.Of(doc), doc.Points[0]) }

func TestEveryLayoutFitsItsScreenWithoutOverlap(t *testing.T) {
	docs := thirtyNodes()
	docs["hostile"] = hostile()
	for name, doc := range docs {
		g := graphOf(doc)
		for _, width := range []float64{328, 960} {
			l, seen := g.arrangeIn(width), map[string]bool{}
			for i, n := range g.nodes {
				a := l.boxes[n]
				if a.x < 0 || a.y < 0 || a.x+a.width > width || a.y+a.height > min(l.height, 760) {
					t.Errorf("%s at %g: %s is outside, at %v", name, width, n.Node, *a)
				}
				for _, other := range g.nodes[:i] {
					if b := l.boxes[other]; a.x < b.x+b.width && b.x < a.x+a.width && a.y < b.y+b.height && b.y < a.y+a.height {
						t.Errorf("%s at %g: %s overlaps %s", name, width, n.Node, other.Node)
					}
				}
			}
			for _, e := range g.edges {
				seen[l.paths[e]] = true
			}
			if len(seen) != len(g.edges) || len(g.nodes) != len(doc.Points[0].Loads) {
				t.Errorf("%s at %g: %d nodes, and %d paths for %d edges", name, width, len(g.nodes), len(seen), len(g.edges))
			}
		}
	}
}

func TestALinkThatPassesALayerHasALane(t *testing.T) {
	g := graphOf(withPaths("bypass", 1, []string{"a", "b", "c", "d"}, []string{"a", "d"}))
	layers, _, routes := g.layers()
	if len(layers) != 4 || len(layers[1]) != 2 || len(layers[2]) != 2 || len(routes[g.edges[3]]) != 4 {
		t.Errorf("the layers are %v, and the bypass is %v", layers, routes[g.edges[3]])
	}
}

func TestAMulticastFlowCountsOnceOnEachLink(t *testing.T) {
	doc := withPaths("tree", 1, []string{"a", "b", "c"}, []string{"d"})
	doc.Report.Flows[0].Multicast = []results.Branch{{Name: "copy", Path: []string{"a", "b", "d"}}}
	var got []string
	for _, e := range graphOf(doc).edges {
		got = append(got, fmt.Sprintf("%s%s %g", e.from.Node, e.to.Node, e.rate))
	}
	if want := []string{"ab 1e+07", "bc 1e+07", "bd 1e+07"}; !slices.Equal(got, want) {
		t.Errorf("got %q, want %q", got, want)
	}
}

func TestOfALargeNetworkTheBusiestPartIsDrawn(t *testing.T) {
	var paths [][]string
	for i := range 50 {
		paths = append(paths, []string{fmt.Sprint("n", i)})
	}
	doc := withPaths("large", 1, paths...)
	// The loads repeat in fives, and the first of each five is the lowest.
	g := newGraph(view.Document{Document: doc, Only: view.Selection{Flows: []string{"video-stream-45"}}}, doc.Points[0])
	for _, n := range g.nodes {
		if n.Rate < 6e8 && n.Node != "n45" {
			t.Errorf("%s is drawn, with a load of %g", n.Node, n.Rate/n.Capacity)
		}
	}
	if len(g.nodes) != 30 || g.omitted != 20 || !slices.ContainsFunc(g.nodes, func(n *node) bool { return n.Node == "n45" }) {
		t.Errorf("%d nodes are drawn and %d left out; the selected flow's must be among the first", len(g.nodes), g.omitted)
	}
}

func TestASymmetricNetworkShowsAWholePart(t *testing.T) {
	var paths [][]string
	for i := range 40 {
		paths = append(paths, []string{fmt.Sprint("up", i)})
	}
	for i := range 40 {
		paths = append(paths, []string{fmt.Sprint("up", i), fmt.Sprint("down", i)})
	}
	doc := withPaths("fabric", 1, paths...)
	for i := range doc.Points[0].Loads {
		doc.Points[0].Loads[i].Rate = 7e8
	}
	if g := graphOf(doc); len(g.nodes) != 30 || len(g.edges) != 15 {
		t.Errorf("%d nodes have %d links, want 30 and 15", len(g.nodes), len(g.edges))
	}
}
