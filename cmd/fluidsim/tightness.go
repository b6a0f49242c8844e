package main

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"

	"github.com/spf13/cobra"

	"github.com/fluidsim/fluidsim/cmd/fluidsim/internal/tightness"
	"github.com/fluidsim/fluidsim/internal/output/atomicfile"
	"github.com/fluidsim/fluidsim/internal/study"
	"github.com/fluidsim/fluidsim/scenarios"
)

type tightnessCommand struct {
	set          map[string]string
	settings     study.Settings
	format, dir  string
	quiet, check bool
}

func newTightnessCommand() *cobra.Command {
	var t tightnessCommand
	cmd := &cobra.Command{
		Use:   "tightness [FILE...]",
		Short: "Rank the bounds by how near they come to the simulation",
		Long: `Rank the bounds by bound/simulated, over your scenario files or else over a shipped
suite that varies the load, the number of sources, the peak rate, the mix of classes,
the depth of the network and the depth of the tail.`,
		Example: "  fluidsim tightness --out tightness\n  fluidsim tightness ingress.yaml tandem.yaml --format json",
		RunE:    t.run,
	}
	addSetFlag(cmd, &t.set)
	addSimulationFlags(cmd, &t.settings)
	addFormatFlag(cmd, &t.format)
	addOutFlag(cmd, &t.dir, "also save the ranking, every case, and plots of where each bound is tight")
	cmd.Flags().BoolVar(&t.check, "check", false, "exit with status 3 if a proven bound is exceeded or an exact value not met")
	addQuietFlag(cmd, &t.quiet)
	return cmd
}

func (t *tightnessCommand) run(cmd *cobra.Command, files []string) error {
	suite, err := t.load(cmd, files)
	if err != nil {
		return err
	}
	if len(files) > 0 {
		if err := t.forecast(cmd, suite); err != nil {
			return err
		}
	}
	if t.dir != "" {
		if err := os.MkdirAll(t.dir, 0o777); err != nil {
			return err
		}
	}
	cases, err := t.compare(cmd, suite)
	if err != nil {
		return err
	}
	ranking := tightness.Rank(cases)
	var unsaved error
	if t.dir != "" {
		if unsaved = saveTightness(t.dir, ranking, cases); unsaved == nil && !t.quiet {
			fmt.Fprintln(cmd.ErrOrStderr(), "Saved the ranking, its cases and its plots in", printable(t.dir))
		}
	}
	if err := errors.Join(unsaved, printAs(cmd, t.format, ranking.WriteTable, ranking.WriteJSON, ranking.WriteCSV)); err != nil {
		return err
	}
	if broken := ranking.Broken(); t.check && broken != nil {
		return exitError{error: broken, status: exitCheckFailed}
	}
	return nil
}

// load reads all the files before any is run, and reports all their faults at once.
func (t *tightnessCommand) load(cmd *cobra.Command, files []string) ([]*scenarios.Scenario, error) {
	if len(files) == 0 {
		if len(t.set) > 0 {
			return nil, badInputf("--set needs scenario files; the shipped suite is fixed")
		}
		if t.settings.Precision == 0 && t.settings.Replications == 0 {
			t.settings.Precision = tightness.SuitePrecision
			t.settings.Budget = cmp.Or(t.settings.Budget, tightness.SuiteBudget)
		}
		return tightness.Suite()
	}
	suite, faults := make([]*scenarios.Scenario, len(files)), make([]error, len(files))
	for i, file := range files {
		suite[i], faults[i] = loadScenario(cmd, file, t.set)
	}
	return suite, badFile(errors.Join(faults...))
}

// forecast finds what the simulator refuses before any work is done, and speaks up before a long run.
func (t *tightnessCommand) forecast(cmd *cobra.Command, suite []*scenarios.Scenario) error {
	cpuSeconds := 0.0
	for _, scenario := range suite {
		seconds, err := (&study.Study{Scenario: scenario, Settings: t.settings}).Forecast(cmd.Context())
		if err != nil {
			return inFile(scenario.File, err)
		}
		cpuSeconds += seconds
	}
	if cpuSeconds >= longRun {
		warn(cmd, "this is a long run, roughly %s of CPU time; a coarser --precision shortens it", roughDuration(cpuSeconds))
	}
	return nil
}

func (t *tightnessCommand) compare(cmd *cobra.Command, suite []*scenarios.Scenario) ([]tightness.Case, error) {
	bar := newProgress(cmd, t.quiet)
	defer bar.clear()
	var cases []tightness.Case
	for i, scenario := range suite {
		doc, err := study.Run(cmd.Context(), scenario, t.settings, func(p study.Progress) {
			bar.show(scenario.Name, (float64(i)+p.Fraction)/float64(len(suite)))
		})
		if err != nil {
			return nil, inFile(scenario.File, err)
		}
		cases = append(cases, tightness.Cases(doc)...)
	}
	return cases, nil
}

func saveTightness(dir string, ranking tightness.Ranking, cases []tightness.Case) error {
	faults := []error{
		atomicfile.Write(filepath.Join(dir, "ranking.json"), 0o666, ranking.WriteJSON),
		atomicfile.Write(filepath.Join(dir, "ranking.csv"), 0o666, ranking.WriteCSV),
		atomicfile.Write(filepath.Join(dir, "cases.csv"), 0o666, func(w io.Writer) error { return tightness.WriteCases(w, cases) }),
	}
	for name, figure := range tightness.Plots(cases) {
		faults = append(faults, figure.Save(dir, name))
	}
	return errors.Join(faults...)
}
