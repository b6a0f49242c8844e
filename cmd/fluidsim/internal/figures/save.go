package figures

import (
	"cmp"
	_ "embed"
	"encoding/csv"
	"html/template"
	"io"
	"path/filepath"
	"strconv"

	"github.com/fluidsim/fluidsim/internal/output/atomicfile"
	"github.com/fluidsim/fluidsim/internal/output/chart"
	"github.com/fluidsim/fluidsim/internal/output/readable"
)

const filePermission = 0o666

// Save writes ID.svg, ID.png, ID.pdf and ID.csv in a folder that exists.
func (f *Figure) Save(dir string) error {
	if err := atomicfile.Write(filepath.Join(dir, f.ID+".csv"), filePermission, f.writeCSV); err != nil {
		return err
	}
	return f.Chart.Save(dir, f.ID)
}

// writeCSV writes one line for each point that is drawn.
func (f *Figure) writeCSV(w io.Writer) error {
	const digits = 9
	cell := func(value float64) string { return readable.NumberCell(value, digits) }
	lines := [][]string{{"panel", "series", "group", "kind", "x", "y", "low", "high"}}
	for i, panel := range f.Chart.Panels {
		for _, series := range panel.Series {
			for _, p := range series.Points {
				low, high := "", ""
				if p.High > 0 || p.Low < p.High {
					low, high = cell(p.Low), cell(p.High)
				}
				lines = append(lines, []string{
					cmp.Or(panel.Title, strconv.Itoa(i+1)), series.Label, series.Group, string(series.Role), cell(p.X), cell(p.Y), low, high,
				})
			}
		}
	}
	return csv.NewWriter(w).WriteAll(lines)
}

//go:embed index.html
var indexPage string

// Index is the page that shows figures with their captions.
type Index struct {
	Figures []*Figure
	// Version and Command say what made them.
	Version, Command string
}

// Save writes index.html, which holds its pictures and needs no other file.
func (index Index) Save(dir string) error {
	page, err := template.New("index").Funcs(template.FuncMap{
		"svg": func(figure chart.Figure) (template.HTML, error) {
			svg, err := figure.Render(chart.SVG)
			return template.HTML(svg), err //nolint:gosec // chart escapes its text
		},
		"opensPaper": func(i int) bool { return i == 0 || index.Figures[i].Paper != index.Figures[i-1].Paper },
	}).Parse(indexPage)
	if err != nil {
		return err
	}
	return atomicfile.Write(filepath.Join(dir, "index.html"), filePermission, func(w io.Writer) error { return page.Execute(w, index) })
}
