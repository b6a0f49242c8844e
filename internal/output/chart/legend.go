package chart

import (
	"fmt"
	"slices"
	"strings"

	"gonum.org/v1/plot/text"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// entry is one line of a legend: a sample drawn around a centre, and its meaning.
type entry struct {
	text   string
	sample func(c draw.Canvas, centre vg.Point)
}

const (
	sampleWidth vg.Length = 22
	sampleGap   vg.Length = 4
	columnGap   vg.Length = 12
	lineHeight  vg.Length = 11.5
	// maxEntries keeps a legend from dwarfing its figure.
	maxEntries = 24
)

// entries explains the labels of some panels, then their groups, rules and zeros.
func entries(frames ...frame) []entry {
	var labels, groups, notes []entry
	for _, f := range frames {
		for _, series := range f.Series {
			if len(series.Points) == 0 {
				continue
			}
			look := f.stylist.look(f.Panel, series)
			if series.Group != "" {
				groups = append(groups, entry{series.Group, f.stylist.groupSample(series, look)})
				look = f.stylist.neutral(series, look)
			}
			if series.Label != "" {
				labels = append(labels, entry{series.caption(), look.sample})
			}
		}
		notes = append(notes, f.notes()...)
	}
	var distinct []entry
	for _, e := range slices.Concat(labels, groups, notes) {
		if !hasEntry(distinct, e.text) {
			distinct = append(distinct, e)
		}
	}
	if n := len(distinct); n > maxEntries {
		distinct = append(distinct[:maxEntries-1], entry{fmt.Sprintf("and %d more", n-maxEntries+1), func(draw.Canvas, vg.Point) {}})
	}
	return distinct
}

func hasEntry(list []entry, text string) bool {
	return slices.ContainsFunc(list, func(e entry) bool { return e.text == text })
}

func (s Series) caption() string {
	if s.Role.isBound() && !strings.Contains(s.Label, string(s.Role)) {
		return s.Label + " (" + string(s.Role) + ")"
	}
	return s.Label
}

// neutral is the look of a label with what tells its groups apart taken away.
func (s *stylist) neutral(series Series, l look) look {
	l.line.Color, l.marker.colour = ink, ink
	l.tagged = l.tagged && s.isCrowded(series.Role, l.shape)
	return l
}

// groupSample is a bar of the group's colour, with its marker if it has its own.
func (s *stylist) groupSample(series Series, l look) func(draw.Canvas, vg.Point) {
	group := look{shape: Line, line: draw.LineStyle{Color: l.line.Color, Width: 4}}
	simulated := len(s.labels[Simulation]) > 0
	if simulated && !s.isCrowded(Simulation, Markers) || !simulated && !s.isCrowded(series.Role, l.shape) {
		group = look{shape: Joined, line: thin(l.line.Color), marker: l.marker}
		group.marker.form, group.marker.open, group.marker.radius = slices.Index(s.groups, series.Group), !simulated, 2.3
	}
	return group.sample
}

func (l look) sample(c draw.Canvas, centre vg.Point) {
	if l.shape != Markers && l.shape != Stems {
		half := vg.Point{X: sampleWidth / 2}
		c.StrokeLines(l.line, []vg.Point{centre.Sub(half), centre.Add(half)})
	}
	if l.tagged || !l.shape.isLine() {
		l.marker.drawOnLine(c, centre)
	}
}

// notes explains the panel's rules, and the marks that stand for zeros.
func (f frame) notes() []entry {
	var notes []entry
	for _, rule := range f.Rules {
		if rule.Label != "" {
			notes = append(notes, entry{rule.Label, look{shape: Line, line: ruleLine(slices.Index(f.stylist.rules, rule.Label))}.sample})
		}
	}
	along := area{frame: f}.along()
	limit := entry{"none seen: upper limit", func(c draw.Canvas, at vg.Point) { drawLimit(c, ink, at.Add(along.Scale(3.5)), along) }}
	zero := entry{"zero", func(c draw.Canvas, at vg.Point) { drawZero(c, ink, at.Sub(along.Scale(2)), along) }}
	for _, series := range f.Series {
		for _, p := range series.Points {
			if vanishes := f.values().vanishes(f.valueOf(p)); vanishes && p.High > 0 {
				notes = append(notes, limit)
			} else if vanishes {
				notes = append(notes, zero)
			}
		}
	}
	return notes
}

// legend is entries set in columns, to be read down and then across.
type legend struct {
	entries []entry
	rows    int
	widths  []vg.Length
}

// newLegend uses the fewest rows that fit the room.
func newLegend(entries []entry, l lettering, room vg.Length) legend {
	for i, e := range entries {
		entries[i].text = l.fit(e.text, smallSize, room-sampleWidth-sampleGap)
	}
	g := legend{entries: entries}
	for g.rows < len(entries) {
		g.rows, g.widths = g.rows+1, nil
		for column := range slices.Chunk(entries, g.rows) {
			var widest vg.Length
			for _, e := range column {
				widest = max(widest, l.width(e.text, smallSize))
			}
			g.widths = append(g.widths, sampleWidth+sampleGap+widest)
		}
		if g.width() <= room {
			break
		}
	}
	return g
}

func (g legend) width() vg.Length {
	total := -columnGap
	for _, w := range g.widths {
		total += w + columnGap
	}
	return total
}

func (g legend) height() vg.Length {
	if g.rows == 0 {
		return 0
	}
	return vg.Length(g.rows)*lineHeight + 5
}

// draw centres the legend at the top of a canvas.
func (g legend) draw(c draw.Canvas, l lettering) {
	left := c.Center().X - g.width()/2
	for i, e := range g.entries {
		if i > 0 && i%g.rows == 0 {
			left += g.widths[i/g.rows-1] + columnGap
		}
		y := c.Max.Y - 5 - (vg.Length(i%g.rows)+0.5)*lineHeight
		e.sample(c, vg.Point{X: left + sampleWidth/2, Y: y})
		c.FillText(l.style(smallSize, text.XLeft, text.YCenter), vg.Point{X: left + sampleWidth + sampleGap, Y: y + 0.5}, e.text)
	}
}
