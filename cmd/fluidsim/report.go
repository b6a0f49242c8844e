package main

import (
	"errors"
	"fmt"

	"github.com/spf13/cobra"

	"github.com/fluidsim/fluidsim/internal/output/view"
	"github.com/fluidsim/fluidsim/internal/study/store"
)

func newReportCommand() *cobra.Command {
	var out output
	cmd := &cobra.Command{
		Use:   "report DIR",
		Short: "Draw the plots and report.html again from saved results",
		Args:  oneArgument("folder"),
		RunE: func(cmd *cobra.Command, args []string) error {
			dir := args[0]
			doc, err := store.LoadResults(dir)
			if _, damaged := errors.AsType[*store.DamagedError](err); damaged {
				return badInput(fmt.Errorf("%w; the command that wrote it writes it again", err))
			}
			if err != nil {
				return err
			}
			if _, err := view.Select(doc, out.only); err != nil {
				return badInput(err)
			}
			if err := out.writeReport(dir, doc); err != nil {
				return err
			}
			out.note(cmd, "Wrote %s", reportPath(dir))
			return nil
		},
	}
	out.addSelectionFlags(cmd)
	addQuietFlag(cmd, &out.quiet)
	return cmd
}
