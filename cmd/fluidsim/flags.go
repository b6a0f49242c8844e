package main

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/spf13/cobra"

	"github.com/fluidsim/fluidsim/internal/input/units"
	"github.com/fluidsim/fluidsim/internal/study"
	"github.com/fluidsim/fluidsim/sim"
)

// anyCount is the limit of a count that needs none of its own. The simulator caps the workers.
const anyCount = 1e12

// parsedFlag is a flag whose text is checked as the command line is read.
type parsedFlag struct {
	text, placeholder string
	parse             func(string) error
}

func (f *parsedFlag) String() string { return f.text }
func (f *parsedFlag) Type() string   { return f.placeholder }
func (f *parsedFlag) Set(text string) error {
	f.text = text
	return f.parse(text)
}

// addChoiceFlag adds a flag that takes one of a few words. The default is *value.
func addChoiceFlag(cmd *cobra.Command, value *string, name, usage string, choices ...string) {
	list := strings.Join(choices, ", ")
	cmd.Flags().Var(&parsedFlag{text: *value, placeholder: "NAME", parse: func(text string) error {
		if *value = strings.ToLower(text); !slices.Contains(choices, *value) {
			return errors.New("choose one of " + list)
		}
		return nil
	}}, name, usage+": "+list)
	_ = cmd.RegisterFlagCompletionFunc(name, cobra.FixedCompletions(choices, cobra.ShellCompDirectiveNoFileComp))
}

// addCountFlag adds a flag that takes a decimal whole number from 1 to most.
func addCountFlag(cmd *cobra.Command, value *int, name, usage string, most int) {
	cmd.Flags().Var(&parsedFlag{placeholder: "N", parse: func(text string) error {
		n, err := strconv.ParseFloat(text, 64)
		if err != nil || !(n >= 1 && n <= float64(most)) || n != float64(int(n)) {
			return fmt.Errorf("give a whole number from 1 to %d", most)
		}
		*value = int(n)
		return nil
	}}, name, usage)
}

// addFormatFlag adds --format, which is "table", "json" or "csv".
func addFormatFlag(cmd *cobra.Command, format *string) {
	*format = "table"
	addChoiceFlag(cmd, format, "format", "what to print", "table", "json", "csv")
}

// addSetFlag adds --set, and collects its NAME=VALUE texts.
func addSetFlag(cmd *cobra.Command, set *map[string]string) {
	cmd.Flags().Var(&parsedFlag{placeholder: "NAME=VALUE", parse: func(text string) error {
		name, value, _ := strings.Cut(text, "=")
		name, value = strings.TrimSpace(name), strings.TrimSpace(value)
		if name == "" || value == "" {
			return errors.New("write NAME=VALUE, such as n=50")
		}
		if *set == nil {
			*set = map[string]string{}
		}
		(*set)[name] = value
		return nil
	}}, "set", "fix a parameter and take it out of the sweep (repeatable)")
}

// addOutFlag adds --out.
func addOutFlag(cmd *cobra.Command, dir *string, usage string) {
	cmd.Flags().Var(&parsedFlag{text: *dir, placeholder: "DIR", parse: func(text string) error {
		if *dir = text; text == "" {
			return errors.New("name a folder")
		}
		return nil
	}}, "out", usage)
	_ = cmd.MarkFlagDirname("out")
}

// addQuietFlag adds --quiet.
func addQuietFlag(cmd *cobra.Command, quiet *bool) {
	cmd.Flags().BoolVarP(quiet, "quiet", "q", false, "show no progress, only results, warnings and errors")
}

// addSimulationFlags adds --seed, --replications, --precision, --budget, --engine, --kernel and --workers.
func addSimulationFlags(cmd *cobra.Command, settings *study.Settings) {
	addStudyFlags(cmd, settings)
	addChoiceFlag(cmd, &settings.Kernel, "kernel", "instructions of the stepped engine", sim.KernelAuto, sim.KernelAVX512, sim.KernelAVX2, sim.KernelNEON, sim.KernelGo)
	addCountFlag(cmd, &settings.Workers, "workers", "threads (default: all CPUs)", anyCount)
}

// addStudyFlags adds those of the simulation flags that change the numbers.
func addStudyFlags(cmd *cobra.Command, settings *study.Settings) {
	cmd.Flags().Var(&parsedFlag{placeholder: "N", parse: func(text string) error {
		seed, err := strconv.ParseUint(text, 10, 64)
		if err != nil {
			return errors.New("give a whole number from 0 to 2^64-1")
		}
		settings.Seed = &seed
		return nil
	}}, "seed", "seed of the random numbers")
	cmd.Flags().Var(&parsedFlag{placeholder: "P", parse: func(text string) (err error) {
		settings.Precision, err = parsePrecision(text)
		return err
	}}, "precision", "wanted half-width of each 95% interval, such as 0.5%")
	cmd.Flags().Var(&parsedFlag{placeholder: "TIME", parse: func(text string) (err error) {
		if settings.Budget, err = units.Parse(text, units.Time); err != nil || !(settings.Budget > 0) || math.IsInf(settings.Budget, 1) {
			return errors.New("give a time, such as 10s, 5min or 2h")
		}
		return nil
	}}, "budget", "processor time that each point may take (default: 1min)")
	addCountFlag(cmd, &settings.Replications, "replications", "run this many replications, whatever the precision", anyCount)
	addChoiceFlag(cmd, &settings.Engine, "engine", "simulation engine", sim.EngineAuto, sim.EngineStepped, sim.EngineExact)
}

func parsePrecision(text string) (float64, error) {
	precision, err := units.Parse(text, units.Plain)
	if err != nil || !(precision > 0 && precision < 1) {
		return 0, errors.New("give a fraction between 0 and 1, such as 1% or 0.01")
	}
	return precision, nil
}

// oneArgument asks for exactly one argument, and says what it should be.
func oneArgument(what string) cobra.PositionalArgs {
	return func(cmd *cobra.Command, args []string) error {
		if len(args) != 1 {
			return fmt.Errorf("%s takes one %s, and got %d", cmd.Name(), what, len(args))
		}
		return nil
	}
}
