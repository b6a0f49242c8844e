// Package chart draws plots in the house style, as SVG, PNG and PDF.
//
// A Figure only says what is to be shown. Simulation is drawn as filled points
// with error bars and formulas as lines whose dashes tell their kind. Colours
// suit colour-blind readers, and nothing is told by hue alone. Legends stand
// outside the axes, so they cover no data.
//
// Text has no markup. Unicode superscripts and subscripts (10⁻⁶, N₁) and Greek
// letters come out right in every format.
package chart

// Figure is one picture: panels in a grid.
type Figure struct {
	// Title is optional; a figure with a caption needs none.
	Title  string
	Panels []Panel
	// Columns is the number of panels in a row. Zero means two, or three for
	// three panels.
	Columns int
	// SharedY gives the Y axes of all panels one range, so that they can be compared.
	SharedY bool
	// Wide makes panels wide and low, as suits a sample path.
	Wide bool
	// Phone makes the page as narrow as a phone, with the panels below each other.
	Phone bool
}

// Panel is one pair of axes.
type Panel struct {
	Title  string
	X, Y   Axis
	Series []Series
	Rules  []Rule
}

// Axis describes one axis. Its range follows the data.
type Axis struct {
	Label string
	// Unit follows the label in brackets. "s", "bit" and "bit/s"
	// get the prefix that suits the range, such as ms or Mbit/s.
	Unit string
	// Factor, if positive, is the size of Unit in the units of the data. Unit then stays as it is.
	Factor float64
	// Log asks for a logarithmic scale; it is ignored if no value is positive.
	Log bool
	// Min and Max, where given, fix an end of the range. Data beyond it is cut off.
	Min, Max *float64
	// Integer keeps ticks to whole numbers.
	Integer bool
	// Categories, if any, name the positions 0, 1, 2 and so on. They read best on
	// the Y axis, where they run from the top down.
	Categories []string
}

// Role says what a series is, and so how it is drawn. The kinds of bound have
// the same spelling as in results.
type Role string

// The roles.
const (
	// Data is a plain solid line that claims nothing, such as a trace's curve.
	Data          Role = ""
	Simulation    Role = "simulation"
	Proven        Role = "proven"
	Exact         Role = "exact"
	Conjectured   Role = "conjectured"
	Approximation Role = "approximation"
)

// Shape overrides the way in which a role is drawn.
type Shape int

// The shapes.
const (
	// Usual is Markers for a simulation or beside categories, and else Line.
	Usual Shape = iota
	Line
	Markers
	// Joined is markers joined by a line.
	Joined
	// Steps holds each value until the next point.
	Steps
	// Stems rise from the foot of the panel to each marker.
	Stems
)

// Series is a curve or a set of points.
type Series struct {
	// Label names the series in the legend, which adds the kind of a bound. A
	// series with neither label nor group is left out of the legend.
	Label string
	Role  Role
	// Group, such as "load 0.7", gives series one colour. The legend then explains
	// each label and each group once. Without it, each label has its own colour.
	Group  string
	Shape  Shape
	Points []Point
}

// Point is a value. One that is not finite leaves a gap.
//
// On a logarithmic axis a value of 0 is drawn as an arrow down from High if that
// is positive, and else as a mark on the axis; the legend explains both.
type Point struct {
	X, Y float64
	// Low and High are the ends of an error bar, which is drawn if Low < High. It
	// runs along Y, or along X if Y has categories.
	Low, High float64
}

// Rule is a thin reference line across a panel, named in the legend.
type Rule struct {
	Label string
	// At is a value on the Y axis, or on the X axis if Vertical is set.
	At       float64
	Vertical bool
}

// XY pairs coordinates into points without error bars.
func XY(xs, ys []float64) []Point {
	points := make([]Point, min(len(xs), len(ys)))
	for i := range points {
		points[i] = Point{X: xs[i], Y: ys[i]}
	}
	return points
}

func (r Role) isBound() bool { return r != Data && r != Simulation }

func (p Point) hasBar() bool { return p.Low < p.High }

// sideways reports whether values run along X.
func (p Panel) sideways() bool { return len(p.Y.Categories) > 0 }

// shapeOf resolves Usual. A line through one point would be invisible.
func (p Panel) shapeOf(s Series) Shape {
	switch {
	case s.Shape != Usual:
		return s.Shape
	case s.Role == Simulation || p.sideways() || len(p.X.Categories) > 0 || len(s.Points) == 1:
		return Markers
	}
	return Line
}
