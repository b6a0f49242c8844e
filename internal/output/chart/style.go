package chart

import (
	"image/color"
	"slices"

	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// Sizes of text, in points.
const (
	titleSize vg.Length = 10
	labelSize vg.Length = 9
	smallSize vg.Length = 8
)

// palette is Okabe and Ito's, without the yellow that is lost on white, ordered
// so that neighbours differ in lightness, and with two dark colours of Tol's.
var palette = []color.Color{
	color.RGBA{0x00, 0x72, 0xB2, 0xFF}, color.RGBA{0xE6, 0x9F, 0x00, 0xFF},
	color.RGBA{0x00, 0x9E, 0x73, 0xFF}, color.RGBA{0x88, 0x22, 0x55, 0xFF},
	color.RGBA{0x56, 0xB4, 0xE9, 0xFF}, color.RGBA{0xD5, 0x5E, 0x00, 0xFF},
	color.RGBA{0x33, 0x22, 0x88, 0xFF}, color.RGBA{0xCC, 0x79, 0xA7, 0xFF},
}

var (
	ink        color.Color = color.Gray{Y: 0x1A}
	grey       color.Color = color.Gray{Y: 0x70}
	gridStyle              = draw.LineStyle{Color: color.Gray{Y: 0xE6}, Width: 0.4}
	ruleDashes             = [][]vg.Length{{3, 2}, nil, {0.8, 1.6}, {7, 2}}
)

// look is how a series is drawn.
type look struct {
	shape  Shape
	line   draw.LineStyle
	marker marker
	// tagged lines carry a few small markers, to tell them apart without colour.
	tagged bool
}

func lineOf(role Role, colour color.Color) draw.LineStyle {
	line := draw.LineStyle{Color: colour, Width: 1.2}
	switch role {
	case Exact:
		line.Width = 1.9
	case Conjectured:
		line.Dashes = []vg.Length{5.5, 2.5}
	case Approximation:
		line.Width, line.Dashes = 1.4, []vg.Length{1.4, 1.8}
	case Simulation:
		line.Width = 0.8
	}
	return line
}

func ruleLine(index int) draw.LineStyle {
	return draw.LineStyle{Color: grey, Width: 0.6, Dashes: ruleDashes[index%len(ruleDashes)]}
}

// stylist gives each series of a figure its look, the same in every panel.
type stylist struct {
	// colours lists what has a colour of its own: groups, and labels outside groups.
	colours []string
	// labels lists the labels of each role.
	labels map[Role][]string
	// formulas lists the labels of all that is not simulation.
	formulas []string
	groups   []string
	rules    []string
	// crowded holds the sorts that have labels which would look alike without colour.
	crowded map[sort]bool
}

// sort is what tells series apart before colours and markers do.
type sort struct {
	role Role
	// line is set for a plain line, and not for anything with markers.
	line bool
}

func (sh Shape) isLine() bool { return sh == Line || sh == Steps }

func newStylist(f Figure) *stylist {
	s := &stylist{labels: map[Role][]string{}, crowded: map[sort]bool{}}
	for _, panel := range f.Panels {
		for _, series := range panel.Series {
			if series.Group != "" {
				s.groups = include(s.groups, series.Group)
			}
			s.labels[series.Role] = include(s.labels[series.Role], series.Label)
		}
	}
	s.colours = slices.Clone(s.groups)
	for _, panel := range f.Panels {
		s.survey(panel)
	}
	return s
}

func (s *stylist) survey(panel Panel) {
	last := map[sort]string{}
	for _, series := range panel.Series {
		if !s.isBlack(series) {
			s.colours = include(s.colours, series.colourKey())
		}
		if series.Role != Simulation {
			s.formulas = include(s.formulas, series.Label)
		}
		own := sort{series.Role, panel.shapeOf(series).isLine()}
		label, seen := last[own]
		// In a group a bound has no colour of its own, even if it is alone in its panel.
		if seen && label != series.Label || series.Group != "" && series.Role.isBound() && len(s.labels[series.Role]) > 1 {
			s.crowded[own] = true
		}
		last[own] = series.Label
	}
	for _, rule := range panel.Rules {
		s.rules = include(s.rules, rule.Label)
	}
}

func (s *stylist) isCrowded(role Role, shape Shape) bool {
	return s.crowded[sort{role, shape.isLine()}]
}

func include[T comparable](list []T, item T) []T {
	if slices.Contains(list, item) {
		return list
	}
	return append(list, item)
}

func (s Series) colourKey() string {
	if s.Group != "" {
		return s.Group
	}
	return "\x00" + s.Label
}

// isBlack picks out the first simulation that is in no group.
func (s *stylist) isBlack(series Series) bool {
	return series.Role == Simulation && series.Group == "" && series.Label == s.labels[Simulation][0]
}

func (s *stylist) look(panel Panel, series Series) look {
	colour := ink
	if !s.isBlack(series) {
		colour = palette[slices.Index(s.colours, series.colourKey())%len(palette)]
	}
	l := look{shape: panel.shapeOf(series), line: lineOf(series.Role, colour)}
	l.marker = marker{colour: colour, radius: 2.3, open: series.Role.isBound()}
	byGroup := series.Group != "" && !s.isCrowded(series.Role, l.shape)
	switch {
	case byGroup && (series.Role == Simulation || l.shape != Markers || len(s.formulas) == 1):
		l.marker.form = slices.Index(s.groups, series.Group)
	case series.Role == Simulation:
		l.marker.form = slices.Index(s.labels[Simulation], series.Label)
	default:
		l.marker.form = 1 + slices.Index(s.formulas, series.Label)
	}
	if l.shape.isLine() {
		// Beside simulated points, a group's line is known by the points that it follows.
		l.tagged = s.isCrowded(series.Role, l.shape) || byGroup && len(s.groups) > 1 && len(s.labels[Simulation]) == 0
		l.marker.open, l.marker.radius = true, 1.9
	} else if l.marker.open {
		l.marker.radius = 3.1
	}
	return l
}
