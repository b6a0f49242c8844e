package main

import (
	"cmp"
	"errors"
	"fmt"
	"strings"

	"github.com/spf13/cobra"

	"github.com/fluidsim/fluidsim/cmd/fluidsim/internal/plan"
	"github.com/fluidsim/fluidsim/scenarios"
)

type planCommand struct {
	question             plan.Question
	between, format, out string
	set                  map[string]string
	quiet                bool
}

func newPlanCommand() *cobra.Command {
	var f planCommand
	cmd := &cobra.Command{
		Use:   "plan FILE --minimize PARAM --between LO,HI",
		Short: "Find the capacity, buffer or number of flows that meets the targets",
		Long: `plan finds the least value of a parameter (with --maximize, the greatest) that
meets the scenario's targets. It answers by worst-case calculus, by each bound that
applies, and by simulation with a 95% interval, whose width --precision sets.
If the file sweeps other parameters, each of their values gets an answer.`,
		Example: `  fluidsim plan voice.yaml --maximize calls --between 10,500
  fluidsim plan concentration.yaml --minimize uplink --between 400Mbit/s,5Gbit/s`,
		Args: oneArgument("scenario file"),
		RunE: func(cmd *cobra.Command, args []string) error { return f.run(cmd, args[0]) },
	}
	cmd.Flags().Var(f.goalFlag(false), "minimize", "find the least value of this parameter")
	cmd.Flags().Var(f.goalFlag(true), "maximize", "find the greatest value of this parameter")
	cmd.Flags().StringVar(&f.between, "between", "", "the range to search, `LO,HI`, with units if the parameter has them")
	cmd.Flags().BoolVar(&f.question.BoundsOnly, "bounds-only", false, "answer at once, without simulating")
	addOutFlag(cmd, &f.out, "save the answers, a plot and a report in this folder")
	addSetFlag(cmd, &f.set)
	addFormatFlag(cmd, &f.format)
	addSimulationFlags(cmd, &f.question.Settings)
	addQuietFlag(cmd, &f.quiet)
	return cmd
}

// goalFlag is --minimize or --maximize, of which there may be only one.
func (f *planCommand) goalFlag(maximize bool) *parsedFlag {
	return &parsedFlag{placeholder: "PARAM", parse: func(name string) error {
		if f.question.Parameter != "" {
			return fmt.Errorf("plan searches one parameter, and %s is named already; to vary another, list its values under sweep", f.question.Parameter)
		}
		f.question.Parameter, f.question.Maximize = name, maximize
		return nil
	}}
}

// complete puts the flags into the question.
func (f *planCommand) complete() error {
	q := &f.question
	if q.Parameter == "" {
		return errors.New("name one parameter, with either --minimize or --maximize")
	}
	if _, fixed := f.set[q.Parameter]; fixed {
		return fmt.Errorf("%s is the parameter to search, so --set cannot fix it", q.Parameter)
	}
	ends := strings.Split(f.between, ",")
	if len(ends) != 2 || strings.TrimSpace(ends[0]) == "" || strings.TrimSpace(ends[1]) == "" {
		return errors.New("give the range to search as --between LO,HI, with one comma, such as 10,500 or 1Mbit/s,1Gbit/s")
	}
	q.Low, q.High = ends[0], ends[1]
	return nil
}

func (f *planCommand) run(cmd *cobra.Command, path string) error {
	if err := f.complete(); err != nil {
		return badInput(err)
	}
	scenario, err := loadWith(scenarios.Open, cmd, path, f.set)
	if err != nil {
		return err
	}
	if f.out != "" {
		if err := plan.CheckFolder(f.out); err != nil {
			return badInput(err)
		}
	}
	bar := newProgress(cmd, f.quiet)
	f.question.Observe = bar.show
	answers, err := plan.Solve(cmd.Context(), scenario, f.question)
	bar.clear()
	switch {
	case errors.As(err, new(plan.QuestionError)):
		return badInput(err)
	case errors.As(err, new(scenarios.Errors)):
		return badFile(err)
	case answers == nil:
		return inFile(path, err)
	}
	for _, warning := range answers.Warnings {
		warn(cmd, "%s", warning)
	}
	printed := printAs(cmd, f.format, answers.WriteTable, answers.WriteJSON, answers.WriteCSV)
	if f.out != "" {
		printed = errors.Join(printed, answers.Save(f.out))
	}
	return cmp.Or(printed, err)
}
