package main

import (
	"io"
	"strings"

	"github.com/fluidsim/fluidsim/internal/output/readable"
)

// printColumns aligns rows of equal length. Unlike text/tabwriter, it knows
// that some characters are two columns wide.
func printColumns(w io.Writer, rows [][]string) error {
	widths := make([]int, len(rows[0]))
	for _, row := range rows {
		for i, cell := range row {
			row[i] = printable(strings.Join(strings.Fields(cell), " "))
			widths[i] = max(widths[i], readable.Width(row[i]))
		}
	}
	var text strings.Builder
	for _, row := range rows {
		for i, cell := range row {
			row[i] = readable.Pad(cell, widths[i])
		}
		text.WriteString(strings.TrimRight(strings.Join(row, "  "), " ") + "\n")
	}
	_, err := io.WriteString(w, text.String())
	return err
}
