package readable

import "strings"

// Align is how the cells of a column line up.
type Align int

// The alignments.
const (
	Left Align = iota
	Right
	// Decimal lines numbers up on their decimal points.
	Decimal
)

// Column is the head of a column of a Grid.
type Column struct {
	Head  string
	Align Align
}

// Grid is a table for a terminal. A column without content is left out.
type Grid struct {
	Columns []Column
	Rows    [][]string
	// Gap is the number of spaces between columns.
	Gap int
}

// Lines sets the grid: the heads, then a line for each row, all equally wide.
func (g Grid) Lines() []string {
	lines := make([]string, 1+len(g.Rows))
	gap := ""
	for i, column := range g.Columns {
		cells := make([]string, len(g.Rows))
		for r, row := range g.Rows {
			cells[r] = row[i]
		}
		if Widest(cells) == 0 {
			continue
		}
		if column.Align == Decimal {
			alignPoints(cells)
		}
		cells = append([]string{column.Head}, cells...)
		width := Widest(cells)
		for r, cell := range cells {
			if column.Align == Left {
				lines[r] += gap + Pad(cell, width)
			} else {
				lines[r] += gap + strings.Repeat(" ", width-Width(cell)) + cell
			}
		}
		gap = strings.Repeat(" ", g.Gap)
	}
	return lines
}

// Split gives the grid of the first n columns, and that of the others.
func (g Grid) Split(n int) (left, right Grid) {
	left, right = Grid{Columns: g.Columns[:n], Gap: g.Gap}, Grid{Columns: g.Columns[n:], Gap: g.Gap}
	for _, row := range g.Rows {
		left.Rows, right.Rows = append(left.Rows, row[:n]), append(right.Rows, row[n:])
	}
	return left, right
}

// alignPoints pads numbers on the right, unless they differ so much in size that
// the column would grow wide.
func alignPoints(cells []string) {
	tails := make([]int, len(cells))
	longestHead, longestTail := 0, 0
	for i, cell := range cells {
		if point := strings.IndexAny(cell, ".e"); point >= 0 {
			tails[i] = len(cell) - point
		}
		longestHead, longestTail = max(longestHead, len(cell)-tails[i]), max(longestTail, tails[i])
	}
	if longestHead+longestTail > max(9, Widest(cells)+1) {
		return
	}
	for i := range cells {
		cells[i] += strings.Repeat(" ", longestTail-tails[i])
	}
}

// Widest is the width of the widest line.
func Widest(lines []string) (width int) {
	for _, line := range lines {
		width = max(width, Width(line))
	}
	return width
}

// Pad fills a line with spaces up to a width.
func Pad(line string, width int) string { return line + strings.Repeat(" ", max(0, width-Width(line))) }
