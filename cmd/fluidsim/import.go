package main

import (
	"io"

	"github.com/spf13/cobra"

	"github.com/fluidsim/fluidsim/internal/input/saihu"
)

func newImportCommand() *cobra.Command {
	var options saihu.Options
	cmd := &cobra.Command{
		Use:   "import FILE",
		Short: "Print a Saihu JSON or WOPANet XML network as a scenario",
		Long: `Print a network in Saihu's output-port JSON, or in WOPANet XML, as a scenario
that keeps its names, priorities and multicast, measures max_delay, and has its
deadlines as targets.

Curves of several segments and packetizers are replaced by something pessimistic,
with a warning. Whatever else could add to a delay and is not modelled is refused,
and so are cycles within a priority.`,
		Example: "  fluidsim import network.json > network.yaml\n  fluidsim run network.yaml",
		Args:    cobra.ExactArgs(1),
		RunE: func(cmd *cobra.Command, args []string) error {
			if err := options.Validate(); err != nil {
				return badInput(err)
			}
			result, err := saihu.ImportFile(args[0], options)
			if err != nil {
				return badFile(err)
			}
			for _, warning := range result.Warnings {
				warn(cmd, "warning: %s", warning)
			}
			_, err = io.WriteString(cmd.OutOrStdout(), result.Scenario)
			return err
		},
	}
	cmd.Flags().StringVar(&options.TimeUnit, "time-unit", "", "the `UNIT` of XML times that have none, such as s or ms")
	cmd.Flags().StringVar(&options.DataUnit, "data-unit", "", "the `UNIT` of XML sizes that have none, such as b or B")
	return cmd
}
