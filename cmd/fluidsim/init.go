package main

import (
	"bytes"
	"fmt"
	"os"
	"strings"

	"github.com/spf13/cobra"

	"github.com/fluidsim/fluidsim/internal/output/atomicfile"
	"github.com/fluidsim/fluidsim/scenarios"
)

func newInitCommand() *cobra.Command {
	var overwrite bool
	cmd := &cobra.Command{
		Use:   "init NAME",
		Short: "Write a shipped scenario to NAME.yaml, to start from",
		Args:  oneArgument("name from 'fluidsim list'"),
		ValidArgsFunction: func(*cobra.Command, []string, string) ([]cobra.Completion, cobra.ShellCompDirective) {
			var names []cobra.Completion
			for _, shipped := range scenarios.List() {
				names = append(names, shipped.Name)
			}
			return names, cobra.ShellCompDirectiveNoFileComp
		},
		RunE: func(cmd *cobra.Command, args []string) error {
			name := strings.TrimSuffix(args[0], ".yaml")
			text, err := scenarios.Text(name)
			if err != nil {
				return badInput(err)
			}
			file := name + ".yaml"
			if _, err := os.Lstat(file); err == nil && !overwrite {
				return badInputf("%s exists already; --overwrite replaces it", file)
			}
			if err := atomicfile.Copy(file, 0o666, bytes.NewReader(text)); err != nil {
				return err
			}
			_, err = fmt.Fprintf(cmd.OutOrStdout(), "Wrote %s. Next: fluidsim run %[1]s\n", file)
			return err
		},
	}
	cmd.Flags().BoolVar(&overwrite, "overwrite", false, "replace NAME.yaml if it exists")
	return cmd
}
