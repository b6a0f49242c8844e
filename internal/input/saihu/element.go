package saihu

import (
	"slices"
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

// inherited is the field of the first of the elements that has it.
func inherited(key string, elements ...*element) *element {
	for _, e := range elements {
		if field := e.field(key); field != nil {
			return field
		}
	}
	return nil
}

// checkKeys warns of the keys that mean nothing, since Saihu skips them in
// silence.
func (l *log) checkKeys(e *element, known ...string) {
	if e == nil {
		return
	}
	if e.kind != object {
		l.fail(e, "expected an object with keys such as %q", known[0])
	}
	seen := map[string]bool{}
	for _, field := range e.fields {
		switch {
		case seen[field.key]:
			l.fail(field, "duplicate key %.60q; keep one", field.key)
		case slices.ContainsFunc(known, func(key string) bool { return strings.EqualFold(key, field.key) }):
		case l.warnings.full() || spelling.Closest(field.key, known) == "":
			l.warn(field, "the unknown key %.60q is ignored", field.key)
		default:
			l.warn(field, "the unknown key %.60q is ignored, as Saihu ignores it%s", field.key, spelling.Hint(field.key, "keys", known))
		}
		seen[field.key] = true
	}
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
