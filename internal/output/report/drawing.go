package report

import (
	"cmp"
	"fmt"
	"math"

	"github.com/fluidsim/fluidsim/internal/output/chart"
	"github.com/fluidsim/fluidsim/internal/output/readable"
)

// The widths in pixels that page.css leaves a drawing on a desk, and on a phone.
const wideScreen, narrowScreen = 960, 328

// drawing is a network as the template shows it, for the screens of a Class.
type drawing struct {
	Class         string
	Width, Height float64
	Boxes         []box
	Links         []link
}

type box struct {
	X, Y, Width, Height float64
	// Filled is the part of the width that shows the load.
	Filled     float64
	Title      string
	Overloaded bool
	Labels     []label
}

// label is text with the width that it must take, whatever the reader's font.
type label struct {
	Text, Class string
	X, Y, Width float64
}

type link struct {
	Path, Title string
	Thickness   float64
}

// draw needs a way to write rates, as they may have units.
func (g graph) draw(class string, width float64, rate func(float64) string) drawing {
	l := g.arrangeIn(width)
	d, heaviest := drawing{Class: class, Width: math.Ceil(l.width), Height: math.Ceil(l.height)}, 0.0
	for _, n := range g.nodes {
		d.Boxes = append(d.Boxes, drawNode(n, *l.boxes[n], l.lines, rate))
	}
	for _, e := range g.edges {
		heaviest = max(heaviest, e.rate)
	}
	for _, e := range g.edges {
		d.Links = append(d.Links, link{
			Path: l.paths[e], Thickness: 0.8 + math.Round(12*e.rate/cmp.Or(heaviest, 1))/10,
			Title: readable.Line(fmt.Sprintf("%s → %s, %s: %s", e.from.Node, e.to.Node, rate(e.rate), nameFlows(e.flows))),
		})
	}
	return d
}

func drawNode(n *node, r rectangle, lines int, rate func(float64) string) box {
	// The sizes of font are those of page.css.
	const margin, nameSize, smallSize = 6, 12, 11
	share, load := n.Rate/n.Capacity, percentOf(n.Load)+" of "+rate(n.Capacity)
	b := box{
		X: math.Round(r.x), Y: math.Round(r.y), Width: math.Round(r.width), Height: r.height, Filled: math.Round(min(1, share) * r.width),
		Overloaded: share > 1, Title: readable.Line(n.Node) + ": " + load,
	}
	room := b.Width - 2*margin
	// add takes the first text that fits, or else shortens the last.
	add := func(class string, size float64, line int, texts ...string) *label {
		var l label
		for _, text := range texts {
			fitted, width := chart.Fit(text, size, room)
			if l = (label{fitted, class, margin, float64(line*lineHeight) - 1, math.Ceil(width)}); fitted == text {
				break
			}
		}
		b.Labels = append(b.Labels, l)
		return &b.Labels[len(b.Labels)-1]
	}
	if l := add("small", smallSize, min(2, lines), load, percentOf(n.Load)); lines == 1 {
		l.X, room = b.Width-margin-l.Width, room-l.Width-margin
	}
	add("name", nameSize, 1, n.Node)
	if len(n.entering) > 0 {
		b.Title += ". Entering: " + nameFlows(n.entering)
		if lines == 3 {
			add("small", smallSize, 3, "entering: "+nameFlows(n.entering), "entering: "+readable.Count(len(n.entering), "flow"))
		}
	}
	if len(n.leaving) > 0 {
		b.Title += ". Leaving: " + nameFlows(n.leaving)
	}
	return b
}
