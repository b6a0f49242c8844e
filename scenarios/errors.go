package scenarios

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"
)

// The faults that a search over a parameter expects to meet. An [Errors] is one
// of them only if it holds no fault of a third kind.
var (
	ErrOverloaded    = errors.New("a node is overloaded")
	ErrCountNotWhole = errors.New("a count is not a whole number")
)

// Error is one fault in a scenario.
type Error struct {
	File string
	// Line and Column count from 1. They are 0 for a fault with no place in the
	// file, such as a bad override.
	Line, Column int
	// Message gives the cause and, where there is one, the remedy.
	Message string

	kind error
}

func (e Error) Error() string {
	if e.Line == 0 {
		return fmt.Sprintf("%s: %s", e.File, e.Message)
	}
	return fmt.Sprintf("%s:%d:%d: %s", e.File, e.Line, e.Column, e.Message)
}

// Errors is all the faults of a scenario, in the order of the file.
type Errors []Error

func (e Errors) Error() string { return strings.Join(e.lines(), "\n") }

func (e Errors) lines() []string {
	var lines []string
	for _, fault := range e {
		lines = append(lines, fault.Error())
	}
	return lines
}

// Is matches [ErrOverloaded] and [ErrCountNotWhole].
func (e Errors) Is(target error) bool {
	return e.onlyInfeasible() && slices.ContainsFunc(e, func(fault Error) bool { return errors.Is(fault.kind, target) })
}

func (e Errors) onlyInfeasible() bool {
	return !slices.ContainsFunc(e, func(fault Error) bool { return fault.kind == nil })
}

// position is a place in the file; the zero position is none.
type position struct{ line, column int }

// messages gathers errors or warnings. One that recurs at several points of a
// sweep is kept once, and names the first point unless it is the same at all.
type messages struct {
	kept []*message
	// point describes the point being read, and points counts those begun.
	point    func() string
	points   int
	overflow bool
}

type message struct {
	at position
	// topic tells apart the messages of one position, whatever numbers they quote.
	topic, text string
	kind        error
	point       string
	// alike counts the points that gave this same text, of which last is the latest.
	alike, last int
}

func (m *messages) full() bool { return len(m.kept) >= maxMessages }

func (m *messages) add(at position, topic, text string, kind error) {
	for _, old := range m.kept {
		if old.at != at || old.topic != topic {
			continue
		}
		if old.text == text && old.last < m.points {
			old.alike, old.last = old.alike+1, m.points
		}
		return
	}
	if m.full() {
		m.overflow = true
		if kind != nil {
			return
		}
		// A plain fault must not hide behind those that a search passes over.
		m.kept = m.kept[:len(m.kept)-1]
	}
	added := &message{at: at, topic: topic, text: text, kind: kind, alike: 1, last: m.points}
	if m.point != nil {
		added.point = m.point()
	}
	m.kept = append(m.kept, added)
}

func (m *messages) list(file string) Errors {
	var list Errors
	for _, kept := range m.kept {
		text := kept.text
		if kept.point != "" && kept.alike < m.points {
			text += " (at " + kept.point + ")"
		}
		list = append(list, Error{file, kept.at.line, kept.at.column, text, kept.kind})
	}
	slices.SortStableFunc(list, func(a, b Error) int { return cmp.Or(a.Line-b.Line, a.Column-b.Column) })
	if m.overflow {
		list = append(list, Error{File: file, Message: fmt.Sprintf("there is more; only %d are shown", maxMessages), kind: list[0].kind})
	}
	return list
}
