package traces

import (
	"slices"
	"strings"
	"sync"
	"time"
)

// dateForm is one way to write an ISO 8601 time. Any of them may have a
// fraction of a second, after a point or a comma.
type dateForm struct {
	layout string
	kind   timeKind
}

// timeKind is what a time counts from. Times of different kinds cannot be compared.
type timeKind int

const (
	plainNumber timeKind = iota
	zonedDate
	localDate
	timeOfDay
)

func (k timeKind) String() string {
	return [...]string{"a number", "a date with a time zone", "a date without a time zone", "a time of day"}[k]
}

var dateForms = sync.OnceValue(func() []dateForm {
	forms := []dateForm{{"15:04:05", timeOfDay}}
	for _, layout := range []string{
		"2006-01-02T15:04:05", "2006-01-02 15:04:05", "2006/01/02 15:04:05", "20060102T150405",
		"2006-01-02T15:04", "2006-01-02 15:04",
	} {
		forms = append(forms, dateForm{layout, localDate})
		for _, zone := range []string{"Z07:00", "Z0700", "Z07", " Z07:00", " Z0700", " UTC", " GMT"} {
			forms = append(forms, dateForm{layout + zone, zonedDate})
		}
	}
	return forms
})

// dateReader remembers the form of the last date, which the next is likely to share.
type dateReader struct {
	last dateForm
}

func (r *dateReader) parse(field string) (instant, timeKind, bool) {
	if !mayBeDate(field) {
		return instant{}, 0, false
	}
	if t, ok := r.last.parse(field); ok {
		return t, r.last.kind, true
	}
	for _, form := range dateForms() {
		if t, ok := form.parse(field); ok {
			r.last = form
			return t, form.kind, true
		}
	}
	return instant{}, 0, false
}

func (f dateForm) parse(field string) (instant, bool) {
	t, err := time.Parse(f.layout, field)
	return instantOf(t), err == nil
}

func instantOf(t time.Time) instant { return instant{t.Unix(), float64(t.Nanosecond()) / 1e9} }

func mayBeDate(field string) bool {
	digits := leadingDigits(field)
	return digits > 0 && digits < len(field) && strings.IndexByte(":-/T", field[digits]) >= 0
}

func isDate(field string) bool {
	_, _, ok := new(dateReader).parse(field)
	return ok
}

// joinDates mends the dates that splitting at spaces took apart.
func joinDates(fields []string) []string {
	for i := 0; i+1 < len(fields); i++ {
		if len(fields[i]) != len(time.DateOnly) || !mayBeDate(fields[i]) || !strings.Contains(fields[i+1], ":") {
			continue
		}
		end := i + 2
		if end < len(fields) && isZone(fields[end]) {
			end++
		}
		fields = slices.Replace(fields, i, end, strings.Join(fields[i:end], " "))
	}
	return fields
}

func isZone(field string) bool {
	signed := strings.HasPrefix(field, "+") || strings.HasPrefix(field, "-")
	return field == "UTC" || field == "GMT" || signed && (len(field) == len("+0100") || len(field) == len("+01:00"))
}
