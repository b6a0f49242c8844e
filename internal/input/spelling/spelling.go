// Package spelling finds the word that a user probably meant.
package spelling

import (
	"fmt"
	"strings"
)

// Closest is the known word within a typing slip or two of the given one, or "".
func Closest(word string, known []string) string {
	const longest = 64
	typed := []rune(strings.ToLower(word))
	if len(typed) > longest {
		return ""
	}
	best, least := "", min(3, (len(typed)+1)/3)+1
	for _, candidate := range known {
		letters := []rune(strings.ToLower(candidate))
		if max(len(letters)-len(typed), len(typed)-len(letters)) >= least {
			continue
		}
		if d := distance(typed, letters); d < least {
			best, least = candidate, d
		}
	}
	return best
}

// Hint ends a message about an unknown word: `; did you mean "sigma"?`, or else
// a list of the known words under their plural name, if there are few enough.
func Hint(word, plural string, known []string) string {
	const mostListed = 24
	if closest := Closest(word, known); closest != "" {
		return fmt.Sprintf("; did you mean %q?", closest)
	}
	switch {
	case len(known) == 0:
		return "; there are no " + plural
	case len(known) > mostListed:
		return ""
	}
	return fmt.Sprintf("; the %s are %s", plural, strings.Join(known, ", "))
}

// distance counts the insertions, deletions, replacements and swaps of
// neighbours that turn a into b.
func distance(a, b []rune) int {
	older, previous, row := make([]int, len(b)+1), make([]int, len(b)+1), make([]int, len(b)+1)
	for j := range row {
		row[j] = j
	}
	for i := 1; i <= len(a); i++ {
		older, previous, row = previous, row, older
		row[0] = i
		for j := 1; j <= len(b); j++ {
			row[j] = min(previous[j], row[j-1], previous[j-1]) + 1
			if a[i-1] == b[j-1] {
				row[j] = previous[j-1]
			} else if i > 1 && j > 1 && a[i-1] == b[j-2] && a[i-2] == b[j-1] {
				row[j] = min(row[j], older[j-2]+1)
			}
		}
	}
	return row[len(b)]
}
