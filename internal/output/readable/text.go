// Package readable turns names and numbers into text for people, in the same
// words for the terminal, the plots and the HTML report.
package readable

import (
	"fmt"
	"math"
	"strconv"
	"strings"
	"unicode"

	"github.com/rivo/uniseg"
)

// Line makes a user's text safe to print on one line: what a terminal would
// obey, or what would reorder the text around it, is spelled as an escape.
func Line(text string) string {
	var b strings.Builder
	for _, r := range text {
		if unicode.In(r, unicode.Cc, unicode.Zl, unicode.Zp, unicode.Bidi_Control) {
			b.WriteString(strings.Trim(strconv.QuoteRuneToASCII(r), "'"))
		} else {
			b.WriteRune(r)
		}
	}
	return b.String()
}

// Cell keeps a spreadsheet from taking text in a CSV file for a formula, by
// putting an apostrophe before it.
func Cell(text string) string {
	if start := strings.TrimSpace(text); start != "" && strings.ContainsRune("=+-@＝＋－＠", []rune(start)[0]) {
		return "'" + Line(text)
	}
	return Line(text)
}

// NumberCell writes a number in a CSV file to so many digits, or with −1 exactly.
// One that is not finite is an empty cell.
func NumberCell(value float64, digits int) string {
	if math.IsNaN(value) || math.IsInf(value, 0) {
		return ""
	}
	return strconv.FormatFloat(value, 'g', digits, 64)
}

// Width is the number of columns that a line takes in a terminal.
func Width(line string) int { return uniseg.StringWidth(line) }

// Wrap breaks text at white space into safe lines of at most width columns.
// Only a word longer than that is cut.
func Wrap(text string, width int) []string {
	var lines []string
	line, used := "", 0
	for _, word := range strings.Fields(text) {
		word = Line(word)
		if used > 0 && used+1+Width(word) > width {
			lines, line, used = append(lines, line), "", 0
		} else if used > 0 {
			line, used = line+" ", used+1
		}
		for letters := uniseg.NewGraphemes(word); letters.Next(); {
			if used > 0 && used+letters.Width() > width {
				lines, line, used = append(lines, line), "", 0
			}
			line, used = line+letters.Str(), used+letters.Width()
		}
	}
	if line != "" {
		lines = append(lines, line)
	}
	return lines
}

// Count is a number and a noun, in the plural unless there is one.
func Count(n int, noun string) string {
	if n == 1 {
		return "1 " + noun
	}
	return fmt.Sprintf("%d %ss", n, noun)
}
