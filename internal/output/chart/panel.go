package chart

import (
	"math"
	"slices"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/text"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// frame is a panel made ready to draw. It is the plot.Plotter of its own data.
type frame struct {
	Panel
	x, y    scale
	stylist *stylist
}

func (f Figure) frames() []frame {
	var shared []float64
	for _, panel := range f.Panels {
		if f.SharedY {
			_, ys := panel.coordinates()
			shared = append(shared, ys...)
		}
	}
	frames, stylist := make([]frame, len(f.Panels)), newStylist(f)
	for i, panel := range f.Panels {
		xs, ys := panel.coordinates()
		frames[i] = frame{Panel: panel, x: fit(panel.X, xs), y: fit(panel.Y, append(ys, shared...)), stylist: stylist}
		frames[i].y.reversed = panel.sideways()
	}
	return frames
}

// plot sets up gonum's axes for a cell of the given size.
func (f frame) plot(l lettering, size vg.Point) *plot.Plot {
	p := plot.New()
	p.BackgroundColor = nil
	f.x.apply(&p.X, l, size.X-20, f.xTicks(l, size.X-55))
	f.y.apply(&p.Y, l, size.Y-15, fitted(f.y.ticks(max(4, int(size.Y/25))), l, size.X*0.38))
	p.X.Tick.Label = l.style(smallSize, text.XCenter, text.YTop-0.15)
	p.Y.Tick.Label = l.style(smallSize, text.XRight, text.YCenter-0.08)
	p.Add(f)
	return p
}

// apply gives gonum an axis from 0 to 1. On a logarithmic one it would panic at a
// zero, and make room for the label at the wrong place.
func (s scale) apply(axis *plot.Axis, l lettering, room vg.Length, ticks []plot.Tick) {
	for i, tick := range ticks {
		ticks[i].Value = s.position(tick.Value)
	}
	axis.Min, axis.Max, axis.Padding = 0, 1, 0
	axis.Width = 0 // Plot draws a closed frame instead
	axis.Label.Text, axis.Label.Padding = l.fit(s.title(), labelSize, room), 4
	axis.Label.TextStyle = l.style(labelSize, text.XCenter, text.YBottom)
	axis.Tick.Marker, axis.Tick.Length = plot.ConstantTicks(ticks), 3.5
}

// xTicks gives the most ticks whose labels do not run into each other.
func (f frame) xTicks(l lettering, length vg.Length) []plot.Tick {
	if n := len(f.x.Categories); n > 0 {
		return fitted(f.x.ticks(n), l, length/vg.Length(n))
	}
	for room := 9; ; room-- {
		ticks := f.x.ticks(room)
		end, apart := vg.Length(math.Inf(-1)), true
		for _, tick := range ticks {
			if tick.Label != "" {
				centre, half := length*vg.Length(f.x.position(tick.Value)), l.width(tick.Label, smallSize)/2
				apart, end = apart && centre-half > end+7, centre+half
			}
		}
		if apart || room == 2 {
			return ticks
		}
	}
}

func fitted(ticks []plot.Tick, l lettering, room vg.Length) []plot.Tick {
	for i, tick := range ticks {
		ticks[i].Label = l.fit(tick.Label, smallSize, room)
	}
	return ticks
}

// Plot draws the grid, the rules, the lines, and on top of them the points.
func (f frame) Plot(c draw.Canvas, p *plot.Plot) {
	a := area{c, f}
	for _, tick := range p.X.Tick.Marker.Ticks(0, 0) {
		if !tick.IsMinor() {
			c.StrokeLine2(gridStyle, c.X(tick.Value), c.Min.Y, c.X(tick.Value), c.Max.Y)
		}
	}
	for _, tick := range p.Y.Tick.Marker.Ticks(0, 0) {
		if !tick.IsMinor() {
			c.StrokeLine2(gridStyle, c.Min.X, c.Y(tick.Value), c.Max.X, c.Y(tick.Value))
		}
	}
	c.StrokeLines(p.X.Tick.LineStyle, []vg.Point{c.Min, {X: c.Min.X, Y: c.Max.Y}, c.Max, {X: c.Max.X, Y: c.Min.Y}, c.Min})
	for _, rule := range f.Rules {
		a.across(ruleLine(slices.Index(f.stylist.rules, rule.Label)), rule.At, rule.Vertical)
	}
	// Thick lines go first, so that a bound that meets an exact value still shows.
	for _, layer := range [][]Role{{Exact}, {Data, Proven}, {Conjectured, Approximation}, {Simulation}} {
		for i, series := range f.Series {
			if slices.Contains(layer, series.Role) {
				a.series(series, float64(i)/float64(len(f.Series)))
			}
		}
	}
}

// values is the scale along which error bars run.
func (f frame) values() scale {
	if f.sideways() {
		return f.x
	}
	return f.y
}

// valueOf is the coordinate along which a point's error bar runs.
func (f frame) valueOf(p Point) float64 {
	if f.sideways() {
		return p.X
	}
	return p.Y
}
