package chart

import (
	"cmp"
	"image/color"
	"math"
	"slices"

	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// area is the part of a panel within its axes.
type area struct {
	canvas draw.Canvas
	frame
}

func (a area) place(x, y float64) vg.Point {
	return vg.Point{X: a.canvas.X(a.x.position(x)), Y: a.canvas.Y(a.y.position(y))}
}

// placeValue is where a point would be if it had another value.
func (a area) placeValue(p Point, value float64) vg.Point {
	if a.sideways() {
		return a.place(value, p.Y)
	}
	return a.place(p.X, value)
}

// along is the direction in which values grow.
func (a area) along() vg.Point {
	if a.sideways() {
		return vg.Point{X: 1}
	}
	return vg.Point{Y: 1}
}

func (a area) contains(p vg.Point) bool { return a.canvas.Contains(p) }

func (a area) stroke(style draw.LineStyle, points ...vg.Point) {
	a.canvas.StrokeLines(style, a.canvas.ClipLinesXY(points)...)
}

// across draws a line from one side of the area to the other.
func (a area) across(style draw.LineStyle, at float64, vertical bool) {
	switch {
	case !finite(at):
	case vertical:
		a.stroke(style, a.place(at, a.y.low), a.place(at, a.y.high))
	default:
		a.stroke(style, a.place(a.x.low, at), a.place(a.x.high, at))
	}
}

// series draws one series. Its tags are shifted by a fraction of their spacing,
// so that those of lines that coincide can all be seen.
func (a area) series(s Series, shift float64) {
	look := a.stylist.look(a.Panel, s)
	if look.shape != Markers && look.shape != Stems {
		for _, piece := range a.pieces(s.Points, look.shape == Steps) {
			a.stroke(look.line, piece...)
			if len(piece) == 1 && look.shape != Joined && a.contains(piece[0]) {
				look.marker.drawOnLine(a.canvas, piece[0])
			} else if look.tagged {
				a.tag(look.marker, piece, shift)
			}
		}
	}
	for _, p := range s.Points {
		switch {
		case !finite(p.X) || !finite(p.Y):
		case a.values().vanishes(a.valueOf(p)):
			a.zero(look, p)
		case !look.shape.isLine():
			a.point(look, p, len(s.Points))
		}
	}
}

// pieces splits a line at the points that cannot be drawn.
func (a area) pieces(points []Point, steps bool) [][]vg.Point {
	pieces := [][]vg.Point{nil}
	for _, p := range points {
		piece := &pieces[len(pieces)-1]
		if !finite(p.X) || !finite(p.Y) || a.x.vanishes(p.X) || a.y.vanishes(p.Y) {
			pieces = append(pieces, nil)
			continue
		}
		at := a.place(p.X, p.Y)
		if n := len(*piece); steps && n > 0 {
			*piece = append(*piece, vg.Point{X: at.X, Y: (*piece)[n-1].Y})
		}
		*piece = append(*piece, at)
	}
	return pieces
}

// tag puts markers on a few of a line's corners, at about even distances along
// X. A marker between corners would pass for a computed value.
func (a area) tag(m marker, line []vg.Point, shift float64) {
	const tags = 5
	corners := slices.DeleteFunc(slices.Clone(line), func(p vg.Point) bool { return !a.contains(p) })
	if len(corners) > tags+3 {
		var chosen []vg.Point
		for i := range tags {
			x := a.canvas.X((float64(i) + 0.15 + 0.7*shift) / tags)
			distance := func(p vg.Point) vg.Length { return max(p.X-x, x-p.X) }
			chosen = include(chosen, slices.MinFunc(corners, func(p, q vg.Point) int { return cmp.Compare(distance(p), distance(q)) }))
		}
		corners = chosen
	}
	for _, at := range corners {
		m.drawOnLine(a.canvas, at)
	}
}

// point draws a marker with its error bar, smaller if it is one of many.
func (a area) point(look look, p Point, count int) {
	at, colour := a.place(p.X, p.Y), look.marker.colour
	if look.shape == Stems {
		a.stroke(look.line, a.placeValue(p, 0), at)
	}
	if count > 40 && !a.sideways() {
		look.marker.radius *= 0.65
	} else if !look.marker.open && a.contains(at) {
		// A white rim sets the marker off from a line of its own colour.
		marker{form: look.marker.form, colour: color.White, radius: look.marker.radius + 0.5}.draw(a.canvas, at)
	}
	if p.hasBar() {
		low, high := a.placeValue(p, p.Low), a.placeValue(p, p.High)
		a.stroke(thin(colour), low, high)
		for _, end := range []vg.Point{low, high} {
			if reach := end.Sub(at); a.contains(end) && math.Abs(float64(reach.X+reach.Y)) > 1 {
				drawCap(a.canvas, colour, end, a.along())
			}
		}
	}
	if a.contains(at) {
		look.marker.draw(a.canvas, at)
	}
}

// zero draws a value that a logarithmic axis has no place for.
func (a area) zero(look look, p Point) {
	if at := a.placeValue(p, p.High); p.High > 0 && a.contains(at) {
		drawLimit(a.canvas, look.marker.colour, at, a.along())
	} else if at := a.placeValue(p, a.values().low); p.High <= 0 && a.contains(at) {
		drawZero(a.canvas, look.marker.colour, at, a.along())
	}
}
