package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"runtime"
	"strconv"
	"strings"

	"github.com/spf13/cobra"

	"github.com/fluidsim/fluidsim"
	"github.com/fluidsim/fluidsim/internal/study"
	"github.com/fluidsim/fluidsim/scenarios"
	"github.com/fluidsim/fluidsim/sim"
)

const (
	maxShards = 100_000
	// longRun, in seconds, is well under an hour because forecasts are rough.
	longRun = 15 * 60
)

type runCommand struct {
	output
	set       map[string]string
	settings  study.Settings
	dir       string
	overwrite bool
	shard     sim.Shard
}

func newRunCommand() *cobra.Command {
	var r runCommand
	cmd := &cobra.Command{
		Use:   "run FILE",
		Short: "Simulate a scenario, and compare it with every bound that applies",
		Long: `Simulate a scenario, and compare it with every bound that applies.

Ctrl-C prints what there is. With --out, the same command continues an unfinished run,
and a larger --budget continues one that ended short of its precision.`,
		Example: "  fluidsim run ingress.yaml --set n=100 --precision 0.2%\n  fluidsim run ingress.yaml --out ingress",
		Args:    oneArgument("scenario file"),
		RunE:    func(cmd *cobra.Command, args []string) error { return r.run(cmd, args[0]) },
	}
	addSetFlag(cmd, &r.set)
	addSimulationFlags(cmd, &r.settings)
	r.addFlags(cmd)
	r.addSelectionFlags(cmd)
	addOutFlag(cmd, &r.dir, "save progress, results, plots and report.html in this folder")
	addOverwriteFlag(cmd, &r.overwrite)
	cmd.Flags().Var(&parsedFlag{placeholder: "I/N", parse: r.parseShard}, "shard", "do only part I of N, for 'fluidsim merge' (needs --out)")
	return cmd
}

func addOverwriteFlag(cmd *cobra.Command, overwrite *bool) {
	cmd.Flags().BoolVar(overwrite, "overwrite", false, "discard a different study that the folder holds")
}

func (r *runCommand) parseShard(text string) error {
	first, second, _ := strings.Cut(text, "/")
	index, badIndex := strconv.Atoi(first)
	count, badCount := strconv.Atoi(second)
	if badIndex != nil || badCount != nil || index < 1 || index > count || count > maxShards {
		return fmt.Errorf("write I/N, such as 2/8, with I from 1 to N and N at most %d", maxShards)
	}
	r.shard = sim.Shard{Index: index, Count: count}
	return nil
}

func (r *runCommand) run(cmd *cobra.Command, file string) error {
	switch sharded := r.shard.Count > 0; {
	case sharded && r.dir == "":
		return badInputf("--shard needs --out DIR, the folder that all shards share")
	case sharded && r.check:
		return badInputf("a shard has no results to check; give --check to 'fluidsim merge'")
	}
	scenario, err := loadScenario(cmd, file, r.set)
	if err != nil {
		return err
	}
	if err := r.checkSelection(scenario); err != nil {
		return err
	}
	bar := newProgress(cmd, r.quiet)
	defer bar.clear()
	if r.shard.Count > 0 {
		err = r.runShard(cmd, scenario, bar)
	} else {
		err = r.runWhole(cmd, scenario, bar)
	}
	if errors.Is(err, context.Canceled) && r.dir != "" {
		return interrupted("; the same command continues from here")
	}
	return inFile(file, err)
}

func (r *runCommand) runShard(cmd *cobra.Command, scenario *scenarios.Scenario, bar *progress) error {
	s := &study.Study{Scenario: scenario, Settings: r.settings, Warn: bar.warn, Observe: func(at study.Progress) {
		bar.showPoint(fluidsim.Progress{Point: at.Point, Points: at.Points, Replications: at.Done, Precision: at.Precision, Fraction: at.Fraction})
	}}
	defer s.Close()
	seconds, err := s.Begin(cmd.Context(), r.dir, r.shard, r.overwrite)
	if err != nil {
		return err
	}
	r.warnIfLong(cmd, seconds)
	if err := s.RunShard(cmd.Context(), r.shard); err != nil {
		return err
	}
	bar.clear()
	r.note(cmd, "Shard %d of %d is done.", r.shard.Index, r.shard.Count)
	return nil
}

func (r *runCommand) runWhole(cmd *cobra.Command, scenario *scenarios.Scenario, bar *progress) error {
	s, worked := r.settings, false
	doc, err := fluidsim.Run(cmd.Context(), scenario, fluidsim.Options{
		Seed: s.Seed, Precision: s.Precision, Budget: s.Budget, Replications: s.Replications, Engine: s.Engine, Kernel: s.Kernel, Workers: s.Workers,
		Dir: r.dir, Overwrite: r.overwrite, Warn: bar.warn,
		Forecast: func(seconds float64) { r.warnIfLong(cmd, seconds) },
		Progress: func(at fluidsim.Progress) {
			worked = true
			bar.showPoint(at)
		},
	})
	bar.clear()
	if doc == nil {
		return err
	}
	unprinted := r.print(cmd, doc)
	if r.dir != "" && (err == nil || errors.Is(err, context.Canceled) && worked) {
		if !r.only.IsAll() { // the saved results stay whole
			unprinted = cmp.Or(unprinted, r.writeReport(r.dir, doc))
		}
		r.note(cmd, "Saved the results; open %s", reportPath(r.dir))
	}
	return cmp.Or(err, unprinted, r.verdict(doc))
}

// inFile names the scenario in a refusal by the simulator, which knows of no file.
func inFile(file string, err error) error {
	if _, refused := errors.AsType[*sim.OptionError](err); refused {
		return badFile(fmt.Errorf("%s: %w", file, err))
	}
	return err
}

// warnIfLong speaks up before a run that would take long.
func (r *runCommand) warnIfLong(cmd *cobra.Command, cpuSeconds float64) {
	cpus := runtime.GOMAXPROCS(0)
	seconds := cpuSeconds / float64(min(cmp.Or(r.settings.Workers, cpus), cpus))
	if seconds < longRun {
		return
	}
	advice := "with --out DIR it can be stopped and continued"
	if r.dir != "" {
		advice = "it can be stopped at any time, and the same command continues it"
	}
	warn(cmd, "this is a long run, roughly %s; %s", roughDuration(seconds), advice)
}

func roughDuration(seconds float64) string {
	const hour, day, year = 3600, 24 * 3600, 365 * 24 * 3600
	switch hours := seconds / hour; {
	case hours < 1.5:
		return fmt.Sprintf("%.0f minutes", seconds/60)
	case hours < 72:
		return fmt.Sprintf("%.0f hours", hours)
	case seconds < 3*year:
		return fmt.Sprintf("%.0f hours (%.0f days)", hours, seconds/day)
	default:
		return fmt.Sprintf("%.2g hours (%.3g years)", hours, seconds/year)
	}
}
