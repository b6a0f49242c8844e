package main

import (
	"fmt"

	"github.com/spf13/cobra"

	"github.com/fluidsim/fluidsim/internal/output/readable"
	"github.com/fluidsim/fluidsim/scenarios"
)

func newListCommand() *cobra.Command {
	return &cobra.Command{
		Use:   "list",
		Short: "List the scenarios that ship with fluidsim",
		Args:  cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			const descriptionWidth = 78
			rows := [][]string{{"Examples", ""}}
			inFigures := false
			for _, shipped := range scenarios.List() {
				if shipped.Figure && !inFigures {
					rows, inFigures = append(rows, []string{"", ""}, []string{"Figures", ""}), true
				}
				name := shipped.Name
				for _, line := range readable.Wrap(shipped.Description, descriptionWidth) {
					rows, name = append(rows, []string{name, line}), ""
				}
			}
			if err := printColumns(cmd.OutOrStdout(), rows); err != nil {
				return err
			}
			_, err := fmt.Fprintln(cmd.OutOrStdout(), "\n'fluidsim init NAME' writes one to NAME.yaml.")
			return err
		},
	}
}
