// Package report draws the plots and the HTML report of a result document.
package report

import (
	"errors"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"strings"

	"golang.org/x/sync/errgroup"

	"github.com/fluidsim/fluidsim/internal/output/atomicfile"
	"github.com/fluidsim/fluidsim/internal/output/chart"
	"github.com/fluidsim/fluidsim/internal/output/readable"
	"github.com/fluidsim/fluidsim/internal/output/view"
	"github.com/fluidsim/fluidsim/metrics"
	"github.com/fluidsim/fluidsim/results"
)

const (
	pageFile   = "report.html"
	plotFolder = "plots"
)

// Write saves report.html into the folder dir, and each plot of a judged
// document as SVG, PNG and PDF into dir/plots. It removes the plots that an
// earlier call left there and that this document does not have.
func Write(dir string, shown view.Document) error {
	if shown.Report == nil {
		shown.Document = shown.WithoutReport()
		shown.Report = &results.Report{}
	}
	tracks := shown.Tracks()
	plots := choosePlots(shown, tracks)
	folder := filepath.Join(dir, plotFolder)
	if err := savePlots(folder, plots); err != nil {
		return err
	}
	if err := removeStale(folder, plots); err != nil {
		return err
	}
	return atomicfile.Write(filepath.Join(dir, pageFile), 0o644, func(w io.Writer) error {
		return newPage(shown, tracks, plots).write(w)
	})
}

// savePlots also keeps each plot's SVG, for the page.
func savePlots(folder string, plots []plot) error {
	if err := os.MkdirAll(folder, 0o755); err != nil {
		return err
	}
	var group errgroup.Group
	group.SetLimit(runtime.GOMAXPROCS(0))
	for i := range plots {
		group.Go(func() (err error) {
			p := &plots[i]
			if p.svg, err = p.figure.Render(chart.SVG); err != nil {
				return err
			}
			narrow := p.figure
			narrow.Phone = true
			if p.narrowSVG, err = narrow.Render(chart.SVG); err != nil {
				return err
			}
			return p.figure.Save(folder, p.name)
		})
	}
	return group.Wait()
}

func removeStale(folder string, plots []plot) error {
	entries, err := os.ReadDir(folder)
	if err != nil {
		return err
	}
	for _, entry := range entries {
		name, extension, _ := strings.Cut(entry.Name(), ".")
		current := slices.ContainsFunc(plots, func(p plot) bool { return p.name == name })
		if current || !isPlotName(name) || !slices.Contains(chart.Formats(), chart.Format(extension)) {
			continue
		}
		if err := os.Remove(filepath.Join(folder, entry.Name())); err != nil && !errors.Is(err, fs.ErrNotExist) {
			return err
		}
	}
	return nil
}

// isPlotName knows the names that choosePlots gives: a metric's or pathPlot, and perhaps a number.
func isPlotName(name string) bool {
	stem, number, _ := strings.Cut(name, "-")
	_, known := readable.Words(metrics.Metric(stem))
	return (known || stem == pathPlot) && strings.Trim(number, "0123456789") == ""
}
