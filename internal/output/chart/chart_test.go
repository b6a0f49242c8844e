package chart

import (
	"bytes"
	"encoding/xml"
	"errors"
	"flag"
	"fmt"
	"image/png"
	"io"
	"math"
	"regexp"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
	"pgregory.net/rapid"

	"github.com/fluidsim/fluidsim/internal/dev/property"
)

var galleryDir = flag.String("gallery", "", "a folder in which to save the sample figures, to look at them")

func curve(f func(float64) float64, xs ...float64) []Point {
	points := make([]Point, len(xs))
	for i, x := range xs {
		points[i] = Point{X: x, Y: f(x)}
	}
	return points
}

func withErrors(points []Point, relative float64) []Point {
	for i, p := range points {
		points[i].Low, points[i].High = p.Y*(1-relative), p.Y*(1+relative)
	}
	return points
}

func tails() Panel {
	decay := func(rate float64) []Point {
		return curve(func(b float64) float64 { return math.Exp(-rate * b / 1e3) }, 1e3, 2e3, 4e3, 6e3, 8e3, 10e3)
	}
	simulated := withErrors(decay(2), 0.4)
	simulated[3].Low = 0
	simulated[4], simulated[5] = Point{X: 8e3, High: 3e-6}, Point{X: 10e3}
	return Panel{
		Title: "σ = 10⁻³, N₁ = 50",
		X:     Axis{Label: "Backlog level", Unit: "bit"}, Y: Axis{Label: "Overflow", Log: true},
		Series: []Series{
			{Label: "simulation", Role: Simulation, Points: simulated}, {Label: "ndd1", Role: Exact, Points: decay(2)},
			{Label: "kesidis", Role: Proven, Points: decay(0.5)}, {Label: "bernoulli", Role: Proven, Points: decay(1)},
			{Label: "kingman", Role: Conjectured, Points: decay(1.5)}, {Label: "mg1", Role: Approximation, Points: decay(2.4)},
		},
		Rules: []Rule{{Label: "target", At: 1e-9}},
	}
}

func grouped() Panel {
	panel := Panel{X: Axis{Label: "Sources", Log: true, Integer: true}, Y: Axis{Label: "Mean delay", Unit: "s"}}
	for _, load := range []float64{0.7, 0.8, 0.9} {
		group, delay := fmt.Sprint("load ", load), func(n float64) float64 { return 1e-3 / (1 - load) * n / (n + 20) }
		panel.Series = append(panel.Series,
			Series{Label: "simulation", Role: Simulation, Group: group, Points: withErrors(curve(delay, 10, 50, 100, 400), 0.05)},
			Series{Label: "exp-off", Role: Proven, Group: group, Points: curve(func(n float64) float64 { return delay(2 * n) }, 10, 50, 100, 400)})
	}
	return panel
}

var hostileNames = []string{"<script>alert(1)</script>", "=1+1", "Zürich–東京", `a"&'b`, "$x^2$ \\alpha"}

func gallery() map[string]Figure {
	dots := Panel{X: Axis{Label: "Mean delay"}, Y: Axis{Categories: hostileNames}, Series: []Series{
		{Label: "simulation", Role: Simulation, Points: []Point{{1, 0, 0.9, 1.1}, {2, 1, 1.5, 2.5}, {3, 2, 0, 0}, {1, 3, 0, 0}}},
		{Label: "tfa", Role: Proven, Points: XY([]float64{2, 3, 3, 4}, []float64{0, 1, 2, 3})},
	}}
	single := Panel{X: Axis{Label: "n"}, Y: Axis{Label: "Loss", Log: true}, Series: []Series{
		{Label: "simulation", Role: Simulation, Points: []Point{{X: 5}}}, {Label: "tfa", Role: Proven, Points: []Point{{X: 5}}},
	}}
	shapes := Panel{X: Axis{Label: "Time", Unit: "s"}, Y: Axis{Label: "Packets"}, Series: []Series{
		{Label: "steps", Shape: Steps, Points: curve(math.Sqrt, 0, 1, 2, 3)}, {Label: "stems", Shape: Stems, Points: curve(math.Exp, 0, 0.5, 1.5)},
	}}
	return map[string]Figure{
		"tails": {Panels: []Panel{tails()}}, "dots": {Panels: []Panel{dots}},
		"grid": {Title: "Four panels", Panels: []Panel{grouped(), tails(), single, shapes}},
	}
}

// svgTexts parses an SVG strictly, and returns its texts and the names of its elements.
func svgTexts(t interface{ Fatal(...any) }, svg []byte) (texts, elements []string) {
	for decoder := xml.NewDecoder(bytes.NewReader(svg)); ; {
		token, err := decoder.Token()
		if errors.Is(err, io.EOF) {
			return texts, elements
		} else if err != nil {
			t.Fatal(err)
		}
		switch token := token.(type) {
		case xml.CharData:
			texts = append(texts, string(token))
		case xml.StartElement:
			elements = include(elements, token.Name.Local)
		}
	}
}

func render(t *testing.T, f Figure, format Format) []byte {
	t.Helper()
	data, err := f.Render(format)
	if err != nil {
		t.Fatal(err)
	}
	return data
}

func TestEveryFormatIsRepeatable(t *testing.T) {
	for name, figure := range gallery() {
		if *galleryDir != "" {
			if err := figure.Save(*galleryDir, name); err != nil {
				t.Fatal(err)
			}
		}
	}
	figure := gallery()["tails"]
	for _, format := range Formats() {
		if !bytes.Equal(render(t, figure, format), render(t, figure, format)) {
			t.Errorf("two renderings as %s differ", format)
		}
	}
	if pdf := render(t, figure, PDF); !bytes.HasPrefix(pdf, []byte("%PDF")) || bytes.Contains(pdf, []byte("/BaseFont")) {
		t.Error("a PDF should draw its letters as outlines, and need no font")
	}
	if config, err := png.DecodeConfig(bytes.NewReader(render(t, figure, PNG))); err != nil || config.Width != 1000 {
		t.Errorf("the PNG is %d wide (%v), want 5 inches at 200 dots each", config.Width, err)
	}
}

func TestNamesStayText(t *testing.T) {
	figure := gallery()["dots"]
	figure.Title = "</title><script>\x00\x1b\ufffe"
	texts, elements := svgTexts(t, render(t, figure, SVG))
	for _, name := range hostileNames {
		if !slices.Contains(texts, name) {
			t.Errorf("the SVG lacks the text %q", name)
		}
	}
	if slices.Sort(elements); !slices.Equal(elements, []string{"defs", "g", "path", "svg", "text", "title", "use"}) {
		t.Errorf("the SVG has the elements %v", elements)
	}
}

func TestSVGNeedsNoFont(t *testing.T) {
	svg := string(render(t, Figure{Panels: []Panel{tails()}}, SVG))
	if texts := strings.Count(svg, "<text "); texts == 0 || strings.Count(svg, `fill-opacity="0">`) != texts {
		t.Errorf("of %d texts, some are left to the reader's fonts", texts)
	}
	// The minus sign of 10⁻⁶ is the letter that a wider font would hide.
	if !regexp.MustCompile(`<path id="g\w+-2212" d="M[^"]{20,}"`).MatchString(svg) {
		t.Error("there is no shape for the minus sign")
	}
}

func TestLegendExplainsKindsGroupsAndZeros(t *testing.T) {
	for _, c := range []struct {
		panel Panel
		want  string
	}{
		{tails(), "simulation|ndd1 (exact)|kesidis (proven)|bernoulli (proven)|kingman (conjectured)|mg1 (approximation)|target|none seen: upper limit|zero"},
		{grouped(), "simulation|exp-off (proven)|load 0.7|load 0.8|load 0.9"},
	} {
		var got []string
		for _, e := range entries(Figure{Panels: []Panel{c.panel}}.frames()...) {
			got = append(got, e.text)
		}
		if strings.Join(got, "|") != c.want {
			t.Errorf("the legend is %q, want %s", got, c.want)
		}
	}
}

func TestSeriesDifferWithoutColour(t *testing.T) {
	panel := tails()
	stylist, seen := newStylist(Figure{Panels: []Panel{panel}}), map[string]string{}
	for _, series := range panel.Series {
		look := stylist.look(panel, series)
		key := fmt.Sprint(look.shape, look.line.Width, look.line.Dashes)
		if look.tagged {
			key += fmt.Sprint(look.marker.form)
		}
		if other, same := seen[key]; same {
			t.Errorf("%s and %s differ only in colour", other, series.Label)
		}
		seen[key] = series.Label
	}
}

func TestScaleDoesNotChangeThePanelsSize(t *testing.T) {
	size := func(log bool) vg.Point {
		panel := tails()
		panel.Y.Log, panel.Y.Label = log, "A label that takes most of the height"
		cell := vg.Point{X: 250, Y: 200}
		p := Figure{Panels: []Panel{panel}}.frames()[0].plot(lettering{}, cell)
		return p.DataCanvas(draw.Canvas{Rectangle: vg.Rectangle{Max: cell}}).Size()
	}
	if linear, log := size(false).Y, size(true).Y; log < linear-smallSize {
		t.Errorf("the data are %g points high on a linear axis, and %g on a logarithmic one", linear, log)
	}
}

func TestSharedRange(t *testing.T) {
	panel := func(y float64) Panel { return Panel{Series: []Series{{Points: []Point{{Y: y}}}}} }
	frames := Figure{Panels: []Panel{panel(10), panel(20)}, SharedY: true}.frames()
	if a, b := frames[0].y, frames[1].y; a.low != b.low || a.high != b.high || a.low >= 10 || a.high <= 20 {
		t.Errorf("the ranges are %g to %g and %g to %g", a.low, a.high, b.low, b.high)
	}
}

func TestTicks(t *testing.T) {
	for _, c := range []struct {
		axis      Axis
		low, high float64
		want      string
	}{
		{Axis{}, 0, 1, ": 0 0.2 0.4 0.6 0.8 1.0"},
		{Axis{}, -10, 10, ": −10 −5 0 5 10"},
		{Axis{Integer: true}, 1, 3, ": 1 2 3"},
		{Axis{Unit: "s"}, 0, 0.03, "ms: 0 10 20 30"},
		{Axis{Unit: "bit/s"}, 0, 4e7, "Mbit/s: 0 10 20 30 40"},
		{Axis{}, 0, 3e-9, ": 0 1×10⁻⁹ 2×10⁻⁹ 3×10⁻⁹"},
		{Axis{Log: true}, 10, 400, ": 10 20 50 100 200"},
		{Axis{Log: true, Unit: "s"}, 1e-3, 1e-1, "ms: 1 2 5 10 20 50 100"},
		{Axis{Log: true}, 1e-6, 1, ": 10⁻⁶ 10⁻⁵ 10⁻⁴ 10⁻³ 10⁻² 10⁻¹ 1"},
		{Axis{Log: true}, 1e-300, 1, ": 10⁻³⁰⁰ 10⁻²⁵⁰ 10⁻²⁰⁰ 10⁻¹⁵⁰ 10⁻¹⁰⁰ 10⁻⁵⁰ 1"},
	} {
		s := fit(c.axis, []float64{c.low, c.high})
		got := s.Unit + ":"
		for _, tick := range s.ticks(6) {
			if !tick.IsMinor() {
				got += " " + tick.Label
			}
		}
		if got != c.want {
			t.Errorf("from %g to %g: ticks %q, want %q", c.low, c.high, got, c.want)
		}
	}
}

func TestAnyNumbersCanBeDrawn(t *testing.T) {
	number := rapid.OneOf(rapid.Float64(), rapid.Float64Range(0, 1),
		rapid.SampledFrom([]float64{0, 1, 1e-300, 5e-324, math.MaxFloat64, -math.MaxFloat64, math.NaN(), math.Inf(1)}))
	point := rapid.Custom(func(t *rapid.T) Point {
		return Point{number.Draw(t, "x"), number.Draw(t, "y"), number.Draw(t, "low"), number.Draw(t, "high")}
	})
	axis := rapid.Custom(func(t *rapid.T) Axis {
		return Axis{
			Log: rapid.Bool().Draw(t, "log"), Integer: rapid.Bool().Draw(t, "integer"), Min: rapid.Ptr(number, true).Draw(t, "min"),
			Unit: rapid.SampledFrom([]string{"", "s", "bit"}).Draw(t, "unit"),
		}
	})
	property.Check(t, func(t *rapid.T) {
		panel := Panel{X: axis.Draw(t, "x"), Y: axis.Draw(t, "y"), Series: []Series{{
			Label: rapid.String().Draw(t, "label"), Shape: Shape(rapid.IntRange(0, int(Stems)).Draw(t, "shape")),
			Points: rapid.SliceOfN(point, 0, 4).Draw(t, "points"),
		}}}
		svg, err := Figure{Panels: []Panel{panel}}.Render(SVG)
		if err != nil || bytes.Contains(svg, []byte("NaN")) || bytes.Contains(svg, []byte("Inf")) {
			t.Fatalf("error %v, or a number that is not finite in\n%s", err, svg)
		}
		svgTexts(t, svg)
	})
}
