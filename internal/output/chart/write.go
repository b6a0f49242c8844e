package chart

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"sync"
	"time"

	"codeberg.org/go-pdf/fpdf"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
	"gonum.org/v1/plot/vg/vgimg"
	"gonum.org/v1/plot/vg/vgpdf"
	"gonum.org/v1/plot/vg/vgsvg"
)

// Format is a kind of picture file, spelled as its extension.
type Format string

// The formats.
const (
	SVG Format = "svg"
	PNG Format = "png"
	PDF Format = "pdf"
)

// Formats lists the formats that Save writes.
func Formats() []Format { return []Format{SVG, PNG, PDF} }

const pngDPI = 200

// Save writes the figure in every format, as name.svg, name.png and name.pdf in
// the folder dir, which must exist. The name must not come from a user's text.
func (f Figure) Save(dir, name string) error {
	for _, format := range Formats() {
		data, err := f.Render(format)
		if err != nil {
			return err
		}
		if err := os.WriteFile(filepath.Join(dir, name+"."+string(format)), data, 0o644); err != nil {
			return err
		}
	}
	return nil
}

// Render draws the figure. The same figure always gives the same bytes. An SVG
// has no XML prologue, and identifiers of its own, so it can stand inside an HTML page.
func (f Figure) Render(format Format) ([]byte, error) {
	if len(f.Panels) == 0 {
		return nil, errors.New("a figure needs a panel")
	}
	page := newPage(f, lettering{outlines: format != SVG})
	var canvas interface {
		vg.CanvasSizer
		io.WriterTo
	}
	switch format {
	case SVG:
		canvas = vgsvg.New(page.width, page.height)
	case PNG:
		canvas = vgimg.PngCanvas{Canvas: vgimg.NewWith(vgimg.UseWH(page.width, page.height), vgimg.UseDPI(pngDPI))}
	case PDF:
		fixPDFDates()
		canvas = vgpdf.New(page.width, page.height)
	default:
		return nil, fmt.Errorf("unknown picture format %q", format)
	}
	page.draw(draw.New(canvas))
	var out bytes.Buffer
	if _, err := canvas.WriteTo(&out); err != nil {
		return nil, err
	}
	if format == SVG {
		return finishSVG(out.Bytes(), f.description()), nil
	}
	return out.Bytes(), nil
}

var fixPDFDates = sync.OnceFunc(func() {
	fpdf.SetDefaultCreationDate(time.Unix(0, 0).UTC())
	fpdf.SetDefaultModificationDate(time.Unix(0, 0).UTC())
})

func (f Figure) description() string {
	if f.Title != "" {
		return f.Title
	}
	first := f.Panels[0]
	if first.sideways() {
		return first.X.Label
	}
	return first.Y.Label + " against " + first.X.Label
}
