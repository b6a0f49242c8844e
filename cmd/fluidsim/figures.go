package main

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/fluidsim/fluidsim/cmd/fluidsim/internal/figures"
	"github.com/fluidsim/fluidsim/internal/output/readable"
	"github.com/fluidsim/fluidsim/internal/study"
	"github.com/fluidsim/fluidsim/internal/version"
)

type figuresCommand struct {
	set      map[string]string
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
		Example:   "  fluidsim figures --out figures\n  fluidsim figures network-1 overflow-2 --precision 0.2%\n  fluidsim figures overflow-2 --set load=0.8",
		ValidArgs: ids,
		RunE:      f.run,
	}
	addOutFlag(cmd, &f.dir, "the folder to write to")
	addSetFlag(cmd, &f.set)
	addSimulationFlags(cmd, &f.settings)
	addQuietFlag(cmd, &f.quiet)
	return cmd
}

func (f *figuresCommand) run(cmd *cobra.Command, ids []string) error {
	chosen, err := f.choose(ids, cmd.ValidArgs)
	if err != nil {
		return err
	}
	if err := os.MkdirAll(f.dir, 0o777); err != nil {
		return err
	}
	words := slices.Concat([]string{"fluidsim", "figures"}, ids, f.settings.Flags(f.set))
	index := figures.Index{Version: version.Number(), Command: readable.ShellLine(words...)}
	for _, d := range chosen {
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

// choose takes the named figures, or else all that have the parameters that are set.
func (f *figuresCommand) choose(ids, known []string) (chosen []figures.Definition, _ error) {
	for _, id := range ids {
		if !slices.Contains(known, id) {
			return nil, badInputf("there is no figure %q; choose among %s", id, strings.Join(known, ", "))
		}
	}
	for _, d := range figures.All() {
		params := d.Params()
		lacking := slices.DeleteFunc(slices.Sorted(maps.Keys(f.set)), func(name string) bool { return slices.Contains(params, name) })
		switch named := slices.Contains(ids, d.ID); {
		case named && len(lacking) > 0:
			return nil, badInputf("%s has no parameter %q to set; apart from its axis it has %s", d.ID, lacking[0], cmp.Or(strings.Join(params, ", "), "none"))
		case named, len(ids) == 0 && len(lacking) == 0:
			chosen = append(chosen, d)
		}
	}
	if len(chosen) == 0 {
		return nil, badInputf("no figure has all the parameters that --set names; name a figure to see its own")
	}
	return chosen, nil
}

func (f *figuresCommand) draw(cmd *cobra.Command, d figures.Definition) (*figures.Figure, error) {
	bar := newProgress(cmd, f.quiet)
	figure, err := d.Compute(cmd.Context(), f.set, f.settings, func(p study.Progress) { bar.show(d.ID, p.Fraction) })
	bar.clear()
	if errors.Is(err, figures.ErrOutOfRange) {
		return nil, badInput(err)
	}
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
