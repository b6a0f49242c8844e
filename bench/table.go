package main

import (
	"fmt"
	"strings"
	"unicode/utf8"
)

// table is rows of cells, of which the first is the heading.
type table [][]string

// String is Markdown, aligned for a terminal.
func (t table) String() string {
	widths := make([]int, len(t[0]))
	for _, row := range t {
		for i, cell := range row {
			widths[i] = max(widths[i], utf8.RuneCountInString(cell))
		}
	}
	var text strings.Builder
	for r, row := range t {
		for i, cell := range row {
			fmt.Fprintf(&text, "| %-*s ", widths[i], cell)
		}
		text.WriteString("|\n")
		if r == 0 {
			for _, width := range widths {
				fmt.Fprintf(&text, "| %s ", strings.Repeat("-", width))
			}
			text.WriteString("|\n")
		}
	}
	return text.String()
}

func seconds(s float64) string { return fmt.Sprintf("%.3f s", s) }

func percent(fraction float64) string { return fmt.Sprintf("%+.2f%%", 100*fraction) }
