package chart

import (
	"image/color"
	"math"

	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// marker is the symbol at a point. Simulation has filled ones, formulas open ones.
type marker struct {
	form   int
	colour color.Color
	radius vg.Length
	open   bool
}

// forms are polygons: their corners, the direction of the first in degrees, and
// the distances of even and odd corners, which give all about the same area.
// None points down, as that marks an upper limit.
var forms = []struct {
	corners           int
	turn, outer, next float64
}{
	{20, 0, 1, 1}, {4, 45, 1.22, 1.22}, {3, 90, 1.4, 1.4}, {4, 0, 1.3, 1.3},
	{10, 90, 1.5, 0.7}, {3, 0, 1.4, 1.4}, {8, 45, 1.5, 0.6}, {3, 180, 1.4, 1.4}, {5, 90, 1.15, 1.15},
}

func (m marker) draw(c draw.Canvas, at vg.Point) {
	form := forms[m.form%len(forms)]
	var path vg.Path
	for i := range form.corners {
		distance := form.outer
		if i%2 == 1 {
			distance = form.next
		}
		sin, cos := math.Sincos((form.turn/360 + float64(i)/float64(form.corners)) * 2 * math.Pi)
		corner := at.Add(vg.Point{X: vg.Length(cos), Y: vg.Length(sin)}.Scale(m.radius * vg.Length(distance)))
		if i == 0 {
			path.Move(corner)
		} else {
			path.Line(corner)
		}
	}
	path.Close()
	if m.open {
		c.SetLineStyle(thin(m.colour))
		c.Stroke(path)
		return
	}
	c.SetColor(m.colour)
	c.Fill(path)
}

// drawOnLine hides the line beneath an open marker.
func (m marker) drawOnLine(c draw.Canvas, at vg.Point) {
	marker{form: m.form, colour: color.White, radius: m.radius}.draw(c, at)
	m.draw(c, at)
}

func thin(colour color.Color) draw.LineStyle { return draw.LineStyle{Color: colour, Width: 0.7} }

const capLength vg.Length = 2

// drawCap draws the end of an error bar that runs in the given unit direction.
func drawCap(c draw.Canvas, colour color.Color, at, along vg.Point) {
	across := vg.Point{X: along.Y, Y: along.X}.Scale(capLength)
	c.StrokeLines(thin(colour), []vg.Point{at.Sub(across), at.Add(across)})
}

// drawLimit draws an arrow from an upper limit towards smaller values.
func drawLimit(c draw.Canvas, colour color.Color, at, along vg.Point) {
	drawCap(c, colour, at, along)
	tip := at.Sub(along.Scale(7))
	c.StrokeLines(thin(colour), []vg.Point{at, tip.Add(along)})
	c.FillPolygon(colour, arrowhead(tip, along, 3.2))
}

// drawZero draws an open arrowhead that rests on the axis.
func drawZero(c draw.Canvas, colour color.Color, at, along vg.Point) {
	head := arrowhead(at, along, 4.5)
	c.StrokeLines(thin(colour), append(head, head[0], head[1]))
}

func arrowhead(tip, along vg.Point, length vg.Length) []vg.Point {
	base, across := tip.Add(along.Scale(length)), vg.Point{X: along.Y, Y: along.X}.Scale(0.6*length)
	return []vg.Point{tip, base.Add(across), base.Sub(across)}
}
