package saihu

import (
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/fluidsim/fluidsim/internal/input/spelling"
)

type elementKind int

const (
	scalar elementKind = iota
	array
	object
)

// element is a JSON value, or an XML element or attribute, with its place in the text.
type element struct {
	kind   elementKind
	offset int
	// key is its name in its parent, in lower case.
	key  string
	text string
	// fields are an object's members or an element's attributes, and items are an
	// array's values or an element's children.
	fields, items []*element
}

// field is nil if there is no such key, or no element.
func (e *element) field(key string) *element {
	if e == nil {
		return nil
	}
	for _, field := range e.fields {
		if strings.EqualFold(field.key, key) {
			return field
		}
	}
	return nil
}

// textOf is that of a field, or empty.
func (e *element) textOf(key string) string {
	if field := e.field(key); field != nil {
		return field.text
	}
	return ""
}

// inherited is the field of the first of the elements that has it.
func inherited(key string, elements ...*element) *element {
	for _, e := range elements {
		if field := e.field(key); field != nil {
			return field
		}
	}
	return nil
}

// required is a field that must be there; nil after an error.
func (l *log) required(e *element, key string) *element {
	field := e.field(key)
	if field != nil || e == nil || e.kind != object {
		return field
	}
	for _, other := range e.fields {
		if !l.errors.full() && spelling.Closest(other.key, []string{key}) != "" {
			l.fail(other, "%q is missing; is %.60q meant to be it?", key, other.key)
			return nil
		}
	}
	l.fail(e, "%q is missing", key)
	return nil
}

// list is the items of an array, or none if it is absent.
func (l *log) list(e *element) []*element {
	if e == nil {
		return nil
	}
	if e.kind != array {
		l.fail(e, "%q must be a list in [ ]", e.key)
	}
	return e.items
}

// name is text fit to name something, or the fallback if it is absent.
func (l *log) name(e *element, fallback string) string {
	switch {
	case e == nil:
	case e.kind != scalar || e.text == "" || strings.ContainsFunc(e.text, unicode.IsControl):
		l.fail(e, "expected a name or word, on one line")
	case utf8.RuneCountInString(e.text) > maxNameLength:
		l.fail(e, "the name is longer than the limit of %d characters", maxNameLength)
	default:
		return e.text
	}
	return fallback
}
