package main

import (
	"errors"
	"fmt"

	"github.com/spf13/cobra"

	"github.com/fluidsim/fluidsim"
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
			if err := fluidsim.WriteReport(dir, doc, fluidsim.ReportOptions{}); err != nil {
				return err
			}
			out.note(cmd, "Wrote %s", reportPath(dir))
			return nil
		},
	}
	addQuietFlag(cmd, &out.quiet)
	return cmd
}
