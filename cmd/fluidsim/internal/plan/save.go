package plan

import (
	_ "embed"
	"errors"
	"fmt"
	"html/template"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"slices"

	"github.com/fluidsim/fluidsim/internal/output/atomicfile"
	"github.com/fluidsim/fluidsim/internal/output/chart"
	"github.com/fluidsim/fluidsim/internal/output/readable"
	"github.com/fluidsim/fluidsim/internal/output/report"
)

//go:embed page.html
var pageTemplate string

const plotFolder, plotName = "plots", "plan"

// CheckFolder finds out, before any work is done, whether Save can use a folder.
func CheckFolder(dir string) error {
	for _, name := range []string{"results.json", "progress"} {
		if _, err := os.Stat(filepath.Join(dir, name)); err == nil {
			return fmt.Errorf("%s holds a run, whose report the plan's would replace; name another folder", dir)
		}
	}
	if err := os.MkdirAll(dir, 0o755); err != nil {
		return fmt.Errorf("cannot make the folder %s: %w", dir, atomicfile.Cause(err))
	}
	return nil
}

// page is what the template shows. Users' text is in plain strings, which the template escapes.
type page struct {
	*Plan
	Style                         template.CSS
	Question, Conclusion, Caption string
	TargetLines                   []string
	SVG, NarrowSVG                template.HTML
	Overview                      table
	Details                       []table
}

type table struct {
	Title, Summary string
	readable.Grid
	Notes []string
}

// Save writes plan.json, plan.csv, report.html and the plot into a folder.
func (p *Plan) Save(dir string) error {
	shown := page{Plan: p, Style: report.Style(), Question: p.question(), Conclusion: p.conclusion(), TargetLines: p.targetLines()}
	var notes readable.Footnotes
	shown.Overview.Grid = p.overview(&notes)
	shown.Overview.Notes = notes.Lines()
	for _, point := range p.Points {
		notes = nil
		grid := p.methodGrid(point.Answers, &notes)
		shown.Details = append(shown.Details, table{describe(p.swept, point.Params), point.Summary, grid, notes.Lines()})
	}
	save := func(name string, write func(io.Writer) error) error {
		return atomicfile.Write(filepath.Join(dir, name), 0o644, write)
	}
	// The answers come first, so that a fault in the drawing does not lose them.
	return errors.Join(save("plan.json", p.WriteJSON), save("plan.csv", p.WriteCSV), shown.draw(filepath.Join(dir, plotFolder)), save("report.html", shown.write))
}

// draw saves the plot, and keeps it for the page.
func (p *page) draw(folder string) error {
	figure, caption := p.figure()
	if len(figure.Panels) == 0 {
		for _, format := range chart.Formats() { // an earlier plan's
			if err := os.Remove(filepath.Join(folder, plotName+"."+string(format))); err != nil && !errors.Is(err, fs.ErrNotExist) {
				return err
			}
		}
		return nil
	}
	narrow := figure
	narrow.Phone = true
	wideSVG, wideErr := figure.Render(chart.SVG)
	narrowSVG, narrowErr := narrow.Render(chart.SVG)
	// Package chart has escaped the text within.
	p.SVG, p.NarrowSVG, p.Caption = template.HTML(wideSVG), template.HTML(narrowSVG), caption
	return errors.Join(wideErr, narrowErr, os.MkdirAll(folder, 0o755), figure.Save(folder, plotName))
}

func (p *page) write(w io.Writer) error {
	t, err := template.New("page").Funcs(template.FuncMap{
		"line":    readable.Line,
		"numeric": func(c readable.Column) bool { return c.Align == readable.Right },
	}).Parse(pageTemplate)
	if err != nil {
		return err
	}
	return t.Execute(w, p)
}

// Filled reports whether a column has any content.
func (t table) Filled(column int) bool {
	return slices.ContainsFunc(t.Rows, func(row []string) bool { return row[column] != "" })
}
