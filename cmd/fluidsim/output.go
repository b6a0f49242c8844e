package main

import (
	"bufio"
	"errors"
	"fmt"
	"path/filepath"
	"strings"

	"github.com/spf13/cobra"

	"github.com/fluidsim/fluidsim"
	"github.com/fluidsim/fluidsim/internal/output/view"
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
		err = fluidsim.WriteTable(w, doc, fluidsim.TableOptions{All: o.all})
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

func reportPath(dir string) string { return filepath.Join(dir, "report.html") }
