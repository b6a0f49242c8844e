package main

import (
	"bufio"
	"cmp"
	"errors"
	"fmt"
	"io"
	"path/filepath"
	"strings"

	"github.com/spf13/cobra"

	"github.com/fluidsim/fluidsim"
	"github.com/fluidsim/fluidsim/internal/output/view"
	"github.com/fluidsim/fluidsim/metrics"
	"github.com/fluidsim/fluidsim/results"
	"github.com/fluidsim/fluidsim/scenarios"
)

// output is how a command prints a document.
type output struct {
	format            string
	all, check, quiet bool
	only              view.Selection
}

func (o *output) addFlags(cmd *cobra.Command) {
	addFormatFlag(cmd, &o.format)
	cmd.Flags().BoolVar(&o.all, "all", false, "show every row and bound in the table, and why others were skipped")
	cmd.Flags().BoolVar(&o.check, "check", false, "exit with 3 if a proven bound, an exact value, a target or a conjecture of your own fails")
	addQuietFlag(cmd, &o.quiet)
}

// addSelectionFlags adds --node and --flow.
func (o *output) addSelectionFlags(cmd *cobra.Command) {
	for noun, names := range map[string]*[]string{"node": &o.only.Nodes, "flow": &o.only.Flows} {
		cmd.Flags().Var(&parsedFlag{placeholder: "NAME", parse: func(name string) error {
			*names = append(*names, name)
			return nil
		}}, noun, "show only the rows of this "+noun+" (repeatable)")
	}
}

// checkSelection finds a misspelt --node or --flow before any work is done.
func (o *output) checkSelection(scenario *scenarios.Scenario) error {
	var keys []metrics.Key
	for i := 0; i < len(scenario.Points) && !o.only.IsAll(); i++ {
		keys = append(keys, scenario.Points[i].Request.Keys(scenario.Points[i].Network)...)
	}
	return badInput(o.only.Check(keys))
}

func (o *output) writeReport(dir string, doc *results.Document) error {
	return fluidsim.WriteReport(dir, doc, fluidsim.ReportOptions{Nodes: o.only.Nodes, Flows: o.only.Flows})
}

func (o *output) print(cmd *cobra.Command, doc *results.Document) error {
	table := func(w io.Writer) error {
		return fluidsim.WriteTable(w, doc, fluidsim.TableOptions{All: o.all, Nodes: o.only.Nodes, Flows: o.only.Flows})
	}
	selected := view.Document{Document: doc.WithoutReport(), Only: o.only}.Selected()
	err := printAs(cmd, o.format, table, selected.WriteJSON, selected.WriteCSV)
	if o.format != "table" { // a table shows these itself
		warnOfPoints(cmd, doc)
	}
	return err
}

// printAs prints with the writer that --format names.
func printAs(cmd *cobra.Command, format string, table, json, csv func(io.Writer) error) error {
	w := bufio.NewWriter(cmd.OutOrStdout())
	write := map[string]func(io.Writer) error{"table": table, "json": json, "csv": csv}[format]
	return cmp.Or(write(w), w.Flush())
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
