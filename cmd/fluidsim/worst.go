package main

import (
	"errors"
	"fmt"
	"strings"

	"github.com/spf13/cobra"

	"github.com/fluidsim/fluidsim/cmd/fluidsim/internal/worst"
	"github.com/fluidsim/fluidsim/internal/output/readable"
)

type worstCommand struct {
	options      worst.Options
	set          map[string]string
	format, dir  string
	check, quiet bool
}

func newWorstCommand() *cobra.Command {
	var f worstCommand
	cmd := &cobra.Command{
		Use:   "worst FILE",
		Short: "Bracket each flow's largest delay between a witness and a bound",
		Long: `worst brackets each flow's largest delay from end to end, over all traffic that the
buckets allow. The upper end is a proven bound. The lower end is a witness: allowed
traffic, found by a search and replayed in the exact engine.`,
		Example: `  fluidsim worst tandem.yaml
  fluidsim worst tandem.yaml --flow video --out witnesses`,
		Args: oneArgument("scenario file"),
		RunE: func(cmd *cobra.Command, args []string) error { return f.run(cmd, args[0]) },
	}
	cmd.Flags().StringArrayVar(&f.options.Flows, "flow", nil, "bracket only the flow `NAME` (repeatable)")
	addOutFlag(cmd, &f.dir, "save each witness as a scenario, with a picture")
	cmd.Flags().BoolVar(&f.check, "check", false, "exit with 3 if a witness misses a max_delay target")
	addSetFlag(cmd, &f.set)
	addFormatFlag(cmd, &f.format)
	addCountFlag(cmd, &f.options.Workers, "workers", "threads (default: all CPUs)", anyCount)
	addQuietFlag(cmd, &f.quiet)
	return cmd
}

func (f *worstCommand) run(cmd *cobra.Command, path string) error {
	scenario, err := loadScenario(cmd, path, f.set)
	if err != nil {
		return err
	}
	bar := newProgress(cmd, f.quiet)
	f.options.Observe = bar.show
	study, err := worst.Search(cmd.Context(), scenario, f.options)
	bar.clear()
	if errors.As(err, new(worst.Refusal)) {
		return badInput(err)
	} else if err != nil {
		return err
	}
	if err := printAs(cmd, f.format, study.WriteTable, study.WriteJSON, study.WriteCSV); err != nil {
		return err
	}
	if f.dir != "" {
		saved, err := study.Save(cmd.Context(), f.dir, bar.show)
		if bar.clear(); err != nil {
			return err
		}
		if len(saved) > 0 && !f.quiet {
			fmt.Fprintln(cmd.ErrOrStderr(), printable(fmt.Sprintf("Saved in %s. To replay one: %s", f.dir, readable.ShellLine("fluidsim", "run", saved[0]))))
		}
	}
	if missed := study.Missed(); f.check && len(missed) > 0 {
		return exitError{error: errors.New("the check failed:\n  " + strings.Join(missed, "\n  ")), status: exitCheckFailed}
	}
	return nil
}
