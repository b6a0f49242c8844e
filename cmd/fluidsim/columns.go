package main

import (
	"bufio"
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
	buffered := bufio.NewWriter(w)
	for _, row := range rows {
		line := ""
		for i, cell := range row {
			line += cell + strings.Repeat(" ", widths[i]-readable.Width(cell)+2)
		}
		_, _ = buffered.WriteString(strings.TrimRight(line, " ") + "\n") // Flush reports the error
	}
	return buffered.Flush()
}
