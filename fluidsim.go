package fluidsim

import (
	"cmp"
	"context"
	"errors"
	"io"

	"github.com/fluidsim/fluidsim/internal/output/report"
	"github.com/fluidsim/fluidsim/internal/output/view"
	"github.com/fluidsim/fluidsim/internal/study"
	"github.com/fluidsim/fluidsim/results"
	"github.com/fluidsim/fluidsim/scenarios"
	"github.com/fluidsim/fluidsim/sim"
)

// Options are the flags of "fluidsim run". The zero value runs a scenario as its file says.
type Options struct {
	// Seed, Precision, Budget, Replications and Engine replace those of the scenario's run
	// section. They mean what they do in [sim.Options], and so do Kernel and Workers.
	Seed         *uint64
	Precision    float64
	Budget       float64
	Replications int
	Engine       string
	Kernel       string
	Workers      int

	// Dir, if set, is a folder for progress, results, plots and report.html. The same
	// call, or the same command, continues a run that was left unfinished there,
	// and a larger Budget continues one that ended short of its precision.
	Dir string
	// Overwrite discards a different study in Dir, which is otherwise an error.
	Overwrite bool
	// Report adds what [WriteReport] needs to show the scenario's text, its flows, the
	// plots that it asks for, and a sample path. Dir implies it.
	Report bool

	// Forecast, if set, is told roughly how much processor time the run will take.
	Forecast func(cpuSeconds float64)
	// Progress, if set, is called as work on a point begins, and often during it.
	Progress func(Progress)
	// Warn, if set, is told of trouble that does not stop the run, such as a damaged
	// file in Dir. Warnings about the numbers are in the document's points.
	Warn func(message string)

	_ extensible
}

// Progress tells how far a run has come.
type Progress struct {
	// Point is the point of the sweep that is being simulated, from 1 to Points.
	Point, Points int
	// Replications counts those done at this point.
	Replications int
	// Precision is the relative half-width of the widest interval there, or +Inf while one is missing.
	Precision float64
	// Fraction estimates the share of the whole run that is done. It can fall.
	Fraction float64
}

// extensible rules out == and literals without field names, so that a struct
// can gain fields of any type without breaking its users.
type extensible [0]func()

var errNoPoints = errors.New("the scenario has no points; read it with scenarios.Load or scenarios.Parse")

// Run simulates and bounds every point of a scenario, and judges the bounds and
// targets, as "fluidsim run" does. If ctx ends or the run fails on the way, Run
// returns the error together with the document so far, if there is one.
func Run(ctx context.Context, scenario *scenarios.Scenario, options Options) (*results.Document, error) {
	if scenario == nil || len(scenario.Points) == 0 {
		return nil, errNoPoints
	}
	s := options.study(scenario)
	defer s.Close()
	seconds, err := s.Begin(ctx, options.Dir, sim.Shard{Index: 1, Count: 1}, options.Overwrite)
	// After an interruption the run below ends at once, and gives its rows without values.
	if err != nil && !errors.Is(err, ctx.Err()) {
		return nil, err
	}
	if err == nil && options.Forecast != nil {
		options.Forecast(seconds)
	}
	doc, err := s.Run(ctx)
	switch {
	case doc == nil:
	case options.Dir == "" && options.Report:
		doc.Report = s.Report(ctx)
	// An interrupted run that added nothing must not replace fuller results.
	case options.Dir != "" && (err == nil || errors.Is(err, ctx.Err()) && s.Advanced()):
		err = cmp.Or(s.Publish(ctx, doc), err)
	}
	return doc, err
}

func (o Options) study(scenario *scenarios.Scenario) *study.Study {
	s := &study.Study{Scenario: scenario, Warn: o.Warn, Settings: study.Settings{
		Seed: o.Seed, Precision: o.Precision, Budget: o.Budget, Replications: o.Replications, Engine: o.Engine, Kernel: o.Kernel, Workers: o.Workers,
	}}
	if o.Progress != nil {
		s.Observe = func(at study.Progress) { o.Progress(Progress{at.Point, at.Points, at.Done, at.Precision, at.Fraction}) }
	}
	return s
}

// Bounds gives the judged document of a scenario without simulating, as "fluidsim bounds" does.
func Bounds(ctx context.Context, scenario *scenarios.Scenario) (*results.Document, error) {
	if scenario == nil || len(scenario.Points) == 0 {
		return nil, errNoPoints
	}
	return study.Bounds(ctx, scenario)
}

// TableOptions choose what [WriteTable] shows.
type TableOptions struct {
	// All shows every row and bound, and why other bounds were skipped. Without it
	// the table has the leading bounds, and of many flows those with the largest values.
	All bool
	// Nodes and Flows, if given, limit the rows to those at one of the nodes and of one of the
	// flows. A name that no row has is an error.
	Nodes, Flows []string

	_ extensible
}

// WriteTable writes a judged document as the table that the command prints. For
// JSON and CSV, the document has methods of its own.
func WriteTable(w io.Writer, doc *results.Document, options TableOptions) error {
	shown, err := view.Select(doc, view.Selection{Nodes: options.Nodes, Flows: options.Flows})
	if err != nil {
		return err
	}
	return shown.WriteTable(w, options.All)
}

// ReportOptions choose what [WriteReport] shows.
type ReportOptions struct {
	// Nodes and Flows limit the rows, as in [TableOptions].
	Nodes, Flows []string

	_ extensible
}

// WriteReport saves a judged document as dir/report.html, and its plots as SVG, PNG
// and PDF in dir/plots, in place of those of an earlier report. It makes dir if
// need be. See [Options.Report] for the fullest report.
func WriteReport(dir string, doc *results.Document, options ReportOptions) error {
	shown, err := view.Select(doc, view.Selection{Nodes: options.Nodes, Flows: options.Flows})
	if err != nil {
		return err
	}
	return report.Write(dir, shown)
}
