package main

import (
	"bufio"
	"context"
	"errors"
	"fmt"
	"path/filepath"
	"strings"

	"github.com/spf13/cobra"

	"github.com/fluidsim/fluidsim/internal/output/report"
	"github.com/fluidsim/fluidsim/internal/output/view"
	"github.com/fluidsim/fluidsim/internal/study"
	"github.com/fluidsim/fluidsim/internal/study/store"
	"github.com/fluidsim/fluidsim/results"
)

// output is how a command prints a document.
type output struct {
	format            string
	all, check, quiet bool
}

func (o *output) addFlags(cmd *cobra.Command) {
	addFormatFlag(cmd, &o.format)
	cmd.Flags().BoolVar(&o.all, "all", false, "show every row and bound in the table, and why others were skipped")
	cmd.Flags().BoolVar(&o.check, "check", false, "exit with 3 if a proven bound, an exact value or a target fails")
	addQuietFlag(cmd, &o.quiet)
}

func (o *output) print(cmd *cobra.Command, doc *results.Document) error {
	w := bufio.NewWriter(cmd.OutOrStdout())
	var err error
	switch o.format {
	case "json":
		err = doc.WithoutReport().WriteJSON(w)
	case "csv":
		err = doc.WriteCSV(w)
	default:
		err = view.Of(doc).WriteTable(w, o.all)
	}
	if err == nil {
		err = w.Flush()
	}
	if o.format != "table" { // a table shows these itself
		warnOfPoints(cmd, doc)
	}
	return err
}

func warnOfPoints(cmd *cobra.Command, doc *results.Document) {
	seen := map[string]bool{}
	for _, point := range doc.Points {
		for _, warning := range point.Warnings {
			if !seen[warning] {
				seen[warning] = true
				warn(cmd, "%s", warning)
			}
		}
	}
}

// verdict is the error that --check makes of a document's failures.
func (o *output) verdict(doc *results.Document) error {
	if !o.check {
		return nil
	}
	if failures := view.Of(doc).Failures(); len(failures) > 0 {
		return exitError{error: errors.New("the check failed:\n  " + strings.Join(failures, "\n  ")), status: exitCheckFailed}
	}
	return nil
}

// note prints a remark on standard error, unless --quiet is given.
func (o *output) note(cmd *cobra.Command, format string, args ...any) {
	if !o.quiet {
		fmt.Fprintln(cmd.ErrOrStderr(), printable(fmt.Sprintf(format, args...)))
	}
}

// publish saves the results, plots and report of a study in its folder.
func publish(ctx context.Context, s *study.Study, folder *store.Folder, doc *results.Document) error {
	// An interrupted run still gets its report; a second interrupt kills the process.
	ctx = context.WithoutCancel(ctx)
	doc.Report = s.Report(ctx)
	return folder.Exclusively(ctx, func() error {
		if err := folder.SaveResults(doc); err != nil {
			return err
		}
		return report.Write(folder.Dir, doc)
	})
}

func reportPath(dir string) string { return filepath.Join(dir, "report.html") }
