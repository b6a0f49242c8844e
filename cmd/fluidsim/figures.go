package main

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/fluidsim/fluidsim/cmd/fluidsim/internal/figures"
	"github.com/fluidsim/fluidsim/internal/study"
	"github.com/fluidsim/fluidsim/internal/version"
)

type figuresCommand struct {
	settings study.Settings
	dir      string
	quiet    bool
}

func newFiguresCommand() *cobra.Command {
	f := figuresCommand{dir: "figures"}
	var ids []string
	var list strings.Builder
	for _, d := range figures.All() {
		ids = append(ids, d.ID)
		fmt.Fprintf(&list, "\n  %-12s%s", d.ID, d.Title)
	}
	cmd := &cobra.Command{
		Use:   "figures [ID...]",
		Short: "Reproduce the papers' figures, and test their claims",
		Long: `Reproduce the papers' figures, all of them or those named, as SVG, PNG, PDF and CSV.
index.html shows them, and says whether the data bear out each paper's claims.
` + list.String(),
		Example:   "  fluidsim figures --out figures\n  fluidsim figures network-1 overflow-2 --precision 0.2%",
		ValidArgs: ids,
		RunE:      f.run,
	}
	addOutFlag(cmd, &f.dir, "the folder to write to")
	addSimulationFlags(cmd, &f.settings)
	addQuietFlag(cmd, &f.quiet)
	return cmd
}

func (f *figuresCommand) run(cmd *cobra.Command, ids []string) error {
	for _, id := range ids {
		if !slices.Contains(cmd.ValidArgs, id) {
			return badInputf("there is no figure %q; choose among %s", id, strings.Join(cmd.ValidArgs, ", "))
		}
	}
	if err := os.MkdirAll(f.dir, 0o777); err != nil {
		return err
	}
	words := slices.Concat([]string{"fluidsim", "figures"}, ids, f.settings.Flags(nil))
	index := figures.Index{Version: version.Number(), Command: strings.Join(words, " ")}
	var err error
	for _, d := range figures.All() {
		if len(ids) > 0 && !slices.Contains(ids, d.ID) {
			continue
		}
		var figure *figures.Figure
		if figure, err = f.draw(cmd, d); err != nil {
			break
		}
		index.Figures = append(index.Figures, figure)
	}
	if len(index.Figures) == 0 {
		return err
	}
	// After an interruption the index shows the figures that were finished.
	if err = errors.Join(err, index.Save(f.dir)); err == nil && !f.quiet {
		fmt.Fprintln(cmd.ErrOrStderr(), "Saved the figures; open", printable(filepath.Join(f.dir, "index.html")))
	}
	return err
}

func (f *figuresCommand) draw(cmd *cobra.Command, d figures.Definition) (*figures.Figure, error) {
	bar := newProgress(cmd, f.quiet)
	figure, err := d.Compute(cmd.Context(), f.settings, func(p study.Progress) { bar.show(d.ID, p.Fraction) })
	bar.clear()
	if err != nil {
		return nil, err
	}
	if err := figure.Save(f.dir); err != nil {
		return nil, err
	}
	for _, warning := range figure.Warnings {
		warn(cmd, "%s: %s", d.ID, warning)
	}
	_, err = fmt.Fprintf(cmd.OutOrStdout(), "%-12s%-60s%s\n", d.ID, d.Title, figure.Summary())
	return figure, err
}
