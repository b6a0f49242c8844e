package study

import (
	"cmp"
	"context"
	"fmt"
	"path/filepath"
	"slices"

	"github.com/fluidsim/fluidsim/bounds"
	"github.com/fluidsim/fluidsim/results"
	"github.com/fluidsim/fluidsim/sim"
)

// pathPoints is about the width of a plot in pixels.
const pathPoints = 1000

// Report gathers what plots and the HTML report need beyond the rows. Its flows
// and sample path are those of the middle point of the sweep.
func (s *Study) Report(ctx context.Context) *results.Report {
	file := filepath.Base(s.Scenario.File)
	point := (len(s.Scenario.Points) - 1) / 2
	report := &results.Report{
		File: file, Source: s.Scenario.Source,
		Command: s.Command("fluidsim", file),
		Point:   point, Flows: results.Flows(s.Scenario.Points[point].Network),
	}
	for _, plot := range s.Scenario.Plots {
		report.Plots = append(report.Plots, results.Plot(plot))
	}
	var err error
	if report.Path, err = s.samplePath(ctx, point); err != nil && ctx.Err() == nil {
		s.warn("the report has no sample path: " + err.Error())
	}
	return report
}

// samplePath follows the backlog of the most loaded node.
func (s *Study) samplePath(ctx context.Context, point int) (*results.Path, error) {
	net, err := bounds.ResolveExtremal(s.Scenario.Points[point].Network)
	if err != nil {
		return nil, err
	}
	busiest := slices.MaxFunc(results.Loads(net), func(a, b results.Load) int {
		return cmp.Compare(a.Rate/a.Capacity, b.Rate/b.Capacity)
	})
	times, backlogs, err := sim.Path(ctx, net, busiest.Node, s.options(point), pathPoints)
	if err != nil {
		return nil, err
	}
	return &results.Path{Node: busiest.Node, Times: times, Backlogs: backlogs}, nil
}

// warnOfUndrawnBounds speaks up where a plot names a bound that none of its metric's rows has.
func (s *Study) warnOfUndrawnBounds(doc *results.Document) {
	for i, plot := range s.Scenario.Plots {
		if plot.Bounds == nil {
			continue
		}
		found := map[string]bool{}
		for _, point := range doc.Points {
			for _, row := range point.Rows {
				for _, bound := range row.Bounds {
					found[bound.Name] = found[bound.Name] || row.Metric == plot.Metric
				}
			}
		}
		for _, name := range *plot.Bounds {
			if !found[name] {
				s.warn(fmt.Sprintf("plot %d: no bound named %q applies to %s here; --all lists those that do", i+1, name, plot.Metric))
			}
		}
	}
}
