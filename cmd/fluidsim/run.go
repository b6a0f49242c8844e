package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"runtime"
	"strconv"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/fluidsim/fluidsim/internal/study"
	"github.com/fluidsim/fluidsim/internal/study/store"
	"github.com/fluidsim/fluidsim/sim"
)

const (
	maxShards = 100_000
	// longRun, in seconds, is well under an hour because forecasts are rough.
	longRun = 15 * 60
)

// saveEvery is a variable so that tests can save more often.
var saveEvery = time.Second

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

Ctrl-C prints what there is. With --out, the same command continues an unfinished run.`,
		Example: "  fluidsim run ingress.yaml --set n=100 --precision 0.2%\n  fluidsim run ingress.yaml --out ingress",
		Args:    oneArgument("scenario file"),
		RunE:    func(cmd *cobra.Command, args []string) error { return r.run(cmd, args[0]) },
	}
	addSetFlag(cmd, &r.set)
	addSimulationFlags(cmd, &r.settings)
	r.addFlags(cmd)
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
	bar := newProgress(cmd, r.quiet)
	defer bar.clear()
	s := &study.Study{Scenario: scenario, Set: r.set, Settings: r.settings, SaveEvery: saveEvery, Observe: bar.showStudy}
	s.Warn = func(message string) {
		bar.clear()
		warn(cmd, "%s", message)
	}
	folder, err := r.setUp(cmd, s)
	if err != nil {
		return inFile(file, err)
	}
	if folder != nil {
		defer folder.Close()
	}
	if r.shard.Count > 0 {
		err = r.runShard(cmd, s, bar)
	} else {
		err = r.runWhole(cmd, s, folder, bar)
	}
	if errors.Is(err, context.Canceled) && folder != nil {
		return exitError{error: errors.New("interrupted; the same command continues from here"), status: exitInterrupted}
	}
	return inFile(file, err)
}

// setUp warns of a long run, and claims the folder if there is one. The forecast
// comes first, so that what the simulator refuses cannot cost a folder its old study.
func (r *runCommand) setUp(cmd *cobra.Command, s *study.Study) (folder *store.Folder, err error) {
	shard, shards := max(1, r.shard.Index), max(1, r.shard.Count)
	if r.dir != "" {
		if folder, err = s.Preview(r.dir, shards, r.overwrite); err != nil {
			return nil, err
		}
	}
	seconds, err := s.ForecastRest(cmd.Context(), folder, shard)
	if errors.Is(err, context.Canceled) {
		return nil, nil // the run ends at once, and prints its empty results
	}
	if err != nil {
		return nil, err
	}
	if r.dir != "" {
		if folder, err = s.Claim(cmd.Context(), r.dir, shards, r.overwrite); err != nil {
			return nil, err
		}
	}
	r.warnIfLong(cmd, seconds/float64(shards))
	return folder, nil
}

func (r *runCommand) runShard(cmd *cobra.Command, s *study.Study, bar *progress) error {
	if err := s.RunShard(cmd.Context(), r.shard); err != nil {
		return err
	}
	bar.clear()
	r.note(cmd, "Shard %d of %d is done.", r.shard.Index, r.shard.Count)
	return nil
}

func (r *runCommand) runWhole(cmd *cobra.Command, s *study.Study, folder *store.Folder, bar *progress) error {
	doc, err := s.Run(cmd.Context())
	bar.clear()
	if doc == nil {
		return err
	}
	// Saving comes first, because a closed pipe ends the process. An interrupted
	// run that added nothing must not replace fuller results.
	saving := folder != nil && (err == nil || errors.Is(err, context.Canceled) && s.Advanced())
	var unsaved error
	if saving {
		unsaved = publish(cmd.Context(), s, folder, doc)
	}
	unprinted := r.print(cmd, doc)
	if saving && unsaved == nil {
		r.note(cmd, "Saved the results; open %s", reportPath(r.dir))
	}
	return cmp.Or(unsaved, err, unprinted, r.verdict(doc))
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
	workers := min(cmp.Or(r.settings.Workers, maxWorkers), runtime.GOMAXPROCS(0))
	seconds := cpuSeconds / float64(workers)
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
