package chart

import (
	"bytes"
	"fmt"
	"hash/crc32"
	"html"
	"regexp"
	"strconv"
	"strings"

	"gonum.org/v1/plot/vg"
)

// svgText matches a text element as gonum writes it. A user's text cannot end it
// early, since its angle brackets are escaped.
var svgText = regexp.MustCompile(`<text x="([^"]+)" y="([^"]+)" transform="scale\(1, -1\)"\s+style="[^"]*font-size:([\d.]+)px[^"]*">([^<]*)</text>`)

// finishSVG adds a title for screen readers, and makes the lettering independent of
// the reader's fonts. Each letter is drawn as a shape. The text stays above it,
// invisible and stretched to the same width, for searching, copying and reading aloud.
func finishSVG(svg []byte, title string) []byte {
	_, svg, _ = bytes.Cut(svg, []byte("<svg "))
	attributes, body, _ := bytes.Cut(svg, []byte(">"))
	letters := svgLetters{prefix: strconv.FormatUint(uint64(crc32.ChecksumIEEE(body)), 36), drawn: map[rune]bool{}}
	body = svgText.ReplaceAllFunc(body, func(element []byte) []byte {
		parts := svgText.FindStringSubmatch(string(element))
		size, _ := strconv.ParseFloat(parts[3], 64)
		return letters.write(parts[1], parts[2], run{text: html.UnescapeString(parts[4]), size: vg.Length(size)})
	})
	return fmt.Appendf(nil, `<svg role="img" font-family="'Liberation Sans', Arial, Helvetica, sans-serif" `+
		`stroke-linejoin="round" xml:space="preserve" %s>`+"\n<title>%s</title>\n<defs>\n%s</defs>%s",
		attributes, html.EscapeString(printable(title)), &letters.shapes, body)
}

// svgLetters gathers the shape of each letter that a picture uses, once.
type svgLetters struct {
	prefix string
	drawn  map[rune]bool
	shapes bytes.Buffer
}

// svgEm is the size at which shapes are kept: whole numbers are then fine enough.
const svgEm = 1000

// write gives the elements of a run whose baseline begins at x and y, with y pointing down.
func (l *svgLetters) write(x, y string, r run) []byte {
	var out bytes.Buffer
	// What the built-in font lacks is left to the reader's fonts, so that every machine writes the same file.
	opacity := ""
	if !strings.ContainsFunc(r.text, func(letter rune) bool { return isWide(letter) || !hasGlyph(letter) }) {
		opacity = ` fill-opacity="0"`
		fmt.Fprintf(&out, `<g transform="scale(1 -1) translate(%s %s) scale(%.4g -%.4[3]g)">`, x, y, r.size/svgEm)
		pen := vg.Length(0)
		for _, letter := range r.text {
			if letter != ' ' {
				fmt.Fprintf(&out, `<use xlink:href="#%s" x="%.0f"/>`, l.shape(letter), pen)
			}
			pen += svgEm * advance(letter)
		}
		out.WriteString("</g>\n")
	}
	fmt.Fprintf(&out, `<text x="%s" y="%s" transform="scale(1 -1)" font-size="%g" textLength="%.2f" lengthAdjust="spacingAndGlyphs"%s>%s</text>`,
		x, y, r.size, r.width(), opacity, html.EscapeString(r.text))
	return out.Bytes()
}

// shape is the identifier of a letter's outline.
func (l *svgLetters) shape(letter rune) string {
	id := fmt.Sprintf("g%s-%x", l.prefix, letter)
	if l.drawn[letter] {
		return id
	}
	l.drawn[letter] = true
	fmt.Fprintf(&l.shapes, `<path id="%s" d="`, id)
	for _, part := range (run{text: string(letter), size: svgEm}).outline(vg.Point{}) {
		command := map[int]string{vg.MoveComp: "M", vg.LineComp: "L", vg.CurveComp: "C"}[part.Type]
		for _, p := range append(part.Control, part.Pos) {
			fmt.Fprintf(&l.shapes, "%s%.0f %.0f", command, p.X, p.Y)
			command = " "
		}
	}
	l.shapes.WriteString("\"/>\n")
	return id
}
