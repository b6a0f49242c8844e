package main

import (
	"cmp"

	"github.com/spf13/cobra"

	"github.com/fluidsim/fluidsim"
)

func newBoundsCommand() *cobra.Command {
	var (
		out output
		set map[string]string
	)
	cmd := &cobra.Command{
		Use:   "bounds FILE",
		Short: "Compute the bounds of a scenario, without simulating",
		Args:  oneArgument("scenario file"),
		RunE: func(cmd *cobra.Command, args []string) error {
			scenario, err := loadScenario(cmd, args[0], set)
			if err != nil {
				return err
			}
			if err := out.checkSelection(scenario); err != nil {
				return err
			}
			doc, err := fluidsim.Bounds(cmd.Context(), scenario)
			if err != nil {
				return err
			}
			return cmp.Or(out.print(cmd, doc), out.verdict(doc))
		},
	}
	addSetFlag(cmd, &set)
	out.addFlags(cmd)
	out.addSelectionFlags(cmd)
	return cmd
}
