package chart

import (
	"fmt"
	"image/color"
	"strings"
	"unicode"

	"golang.org/x/image/font/sfnt"
	"golang.org/x/image/math/fixed"
	"golang.org/x/text/unicode/norm"
	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/text"
	"gonum.org/v1/plot/vg"
)

// lettering is a text.Handler for single lines. It exists because gonum's own
// garbles Greek in PDF, and the font lacks most superscripts.
type lettering struct {
	// outlines draws letters as shapes. Otherwise they stay text, which finishSVG
	// then draws.
	outlines bool
}

func (l lettering) style(size vg.Length, x text.XAlignment, y text.YAlignment) text.Style {
	return text.Style{Color: color.Black, Font: font.From(sans, size), XAlign: x, YAlign: y, Handler: l}
}

func (lettering) Cache() *font.Cache               { return font.DefaultCache }
func (lettering) Extents(f font.Font) font.Extents { return face(f.Size).Extents() }
func (lettering) Lines(s string) []string          { return []string{s} }

func (l lettering) Box(s string, f font.Font) (width, height, depth vg.Length) {
	extents := l.Extents(f)
	return l.width(s, f.Size), extents.Ascent, extents.Descent
}

func (l lettering) width(s string, size vg.Length) (total vg.Length) {
	for _, r := range l.runs(s, size) {
		total += r.width()
	}
	return total
}

// fit shortens text in the middle, since names often differ only at their ends.
func (l lettering) fit(s string, size, room vg.Length) string {
	if l.width(s, size) <= room {
		return s
	}
	runes := []rune(s)
	for keep := min(len(runes)/2, int(2*room/size)); keep > 0; keep-- {
		if short := string(runes[:keep]) + "…" + string(runes[len(runes)-keep:]); l.width(short, size) <= room {
			return short
		}
	}
	return "…"
}

// Fit shortens text to a width, at a size of font, and gives the width that it then has.
func Fit(s string, size, room float64) (string, float64) {
	s = lettering{}.fit(printable(s), vg.Length(size), vg.Length(room))
	return s, float64(lettering{}.width(s, vg.Length(size)))
}

// Draw places text as text.Plain does, which is what gonum's axes expect.
func (l lettering) Draw(c vg.Canvas, s string, style text.Style, at vg.Point) {
	if s == "" {
		return
	}
	size := style.Font.Size
	w, ascent, descent := l.Box(s, style.Font)
	pen := vg.Point{X: vg.Length(style.XAlign) * w, Y: vg.Length(style.YAlign)*(ascent+descent) - ascent + size}
	if style.Rotation != 0 {
		c.Push()
		defer c.Pop()
		c.Translate(at)
		c.Rotate(style.Rotation)
	} else {
		pen = pen.Add(at)
	}
	c.SetColor(style.Color)
	for _, r := range l.runs(s, size) {
		if start := pen.Add(vg.Point{Y: r.rise}); l.outlines {
			c.Fill(r.outline(start))
		} else {
			c.FillString(*face(r.size), start, r.text)
		}
		pen.X += r.width()
	}
}

// run is a stretch of text at one size and height.
type run struct {
	text       string
	size, rise vg.Length
}

const (
	superscripts = "⁰¹²³⁴⁵⁶⁷⁸⁹⁺⁻⁽⁾ⁿⁱᵏˣᵗ"
	subscripts   = "₀₁₂₃₄₅₆₇₈₉₊₋₍₎ₐₑᵢⱼₖₘₙₛₜₓ"
)

// runs splits text where superscripts and subscripts begin and end, and spells
// those with small ordinary letters.
func (l lettering) runs(s string, size vg.Length) []run {
	var runs []run
	for _, r := range norm.NFC.String(printable(s)) {
		next := run{string(r), size, 0}
		switch {
		case strings.ContainsRune(superscripts, r):
			next = run{norm.NFKC.String(next.text), 0.72 * size, 0.38 * size}
		case strings.ContainsRune(subscripts, r):
			next = run{norm.NFKC.String(next.text), 0.72 * size, -0.18 * size}
		case l.outlines && !hasGlyph(r):
			// A code point still tells two names apart, which empty boxes do not.
			next = run{fmt.Sprintf("[U+%04X]", r), 0.72 * size, 0}
		}
		if last := len(runs) - 1; last >= 0 && runs[last].size == next.size && runs[last].rise == next.rise {
			runs[last].text += next.text
		} else {
			runs = append(runs, next)
		}
	}
	return runs
}

// printable replaces what XML forbids or what would reorder the text around it.
func printable(s string) string {
	return strings.Map(func(r rune) rune {
		switch {
		case unicode.IsSpace(r):
			return ' '
		case !unicode.IsGraphic(r):
			return '?'
		}
		return r
	}, s)
}

func (r run) width() (total vg.Length) {
	for _, letter := range r.text {
		total += advance(letter) * r.size
	}
	return total
}

// outline is the shape of the run's letters, from a point on their baseline.
func (r run) outline(pen vg.Point) vg.Path {
	const em = 2048
	var path vg.Path
	var buffer sfnt.Buffer
	place := func(p fixed.Point26_6) vg.Point {
		return pen.Add(vg.Point{X: vg.Length(p.X), Y: -vg.Length(p.Y)}.Scale(r.size / em))
	}
	for _, letter := range r.text {
		typeface, index := glyph(letter)
		segments, _ := typeface.LoadGlyph(&buffer, index, em, nil) // a damaged glyph stays blank
		var last vg.Point
		for _, segment := range segments {
			to := place(segment.Args[0])
			switch segment.Op {
			case sfnt.SegmentOpMoveTo:
				path.Move(to)
			case sfnt.SegmentOpLineTo:
				path.Line(to)
			case sfnt.SegmentOpCubeTo:
				to = place(segment.Args[2])
				path.CubeTo(place(segment.Args[0]), place(segment.Args[1]), to)
			case sfnt.SegmentOpQuadTo:
				// PDF has only cubic curves.
				control := to.Scale(2. / 3)
				to = place(segment.Args[1])
				path.CubeTo(control.Add(last.Scale(1./3)), control.Add(to.Scale(1./3)), to)
			}
			last = to
		}
		pen.X += advance(letter) * r.size
	}
	return path
}
