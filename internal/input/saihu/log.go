package saihu

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/fluidsim/fluidsim/internal/input/textfile"
)

// log gathers the errors and warnings of one file.
type log struct {
	path, text       string
	errors, warnings notes
	// ignored holds the unknown keys that have had their one warning.
	ignored map[string]bool
}

// notes keeps the first maxMessages notes, and counts the rest.
type notes struct {
	kept []note
	more int
}

type note struct {
	offset int
	text   string
}

func (n *notes) full() bool { return len(n.kept) == maxMessages }

func (n *notes) add(added note) {
	switch {
	case slices.Contains(n.kept, added):
	case n.full():
		n.more++
	default:
		n.kept = append(n.kept, added)
	}
}

func (l *log) fail(e *element, format string, args ...any) {
	l.errors.add(note{e.offset, fmt.Sprintf(format, args...)})
}

func (l *log) warn(e *element, format string, args ...any) {
	l.warnings.add(note{e.offset, fmt.Sprintf(format, args...)})
}

func (l *log) failed() bool { return len(l.errors.kept) > 0 }

func (l *log) err() error { return errors.New(strings.Join(l.lines(l.errors), "\n")) }

func (l *log) lines(n notes) []string {
	slices.SortStableFunc(n.kept, func(a, b note) int { return a.offset - b.offset })
	var lines []string
	for _, kept := range n.kept {
		line, column := textfile.Position(l.text, kept.offset)
		lines = append(lines, fmt.Sprintf("%s:%d:%d: %s", l.path, line, column, kept.text))
	}
	if n.more > 0 {
		lines = append(lines, fmt.Sprintf("%s: and %d more", l.path, n.more))
	}
	return lines
}
