package traces

import (
	"errors"
	"fmt"
	"io"
	"math"
	"slices"
	"strconv"
	"strings"
)

// textReader turns the lines of a table into records.
type textReader struct {
	recording
	layout
	options  Options
	table    *table
	notation notation
	dates    dateReader
	kind     timeKind
	// fractions is whether any time has had one.
	fractions bool
	fields    []string
}

func readText(in io.Reader, options Options) (*recording, error) {
	lines := newLineReader(in)
	sample := lines.sample()
	if err := lines.failure(); err != nil {
		return nil, err
	}
	r, err := newTextReader(sample, options)
	if err != nil {
		return nil, err
	}
	for i, l := range sample {
		if i < r.table.start && r.isPreamble(i, l) {
			continue
		}
		if err := r.readLine(l); err != nil {
			return nil, err
		}
	}
	for l, ok := lines.next(); ok; l, ok = lines.next() {
		if err := r.readLine(l); err != nil {
			return nil, err
		}
	}
	if err := lines.failure(); err != nil {
		return nil, err
	}
	if errors.Is(lines.err, io.ErrUnexpectedEOF) {
		r.warn("the file is cut short; using the %d whole records before the cut", len(r.Times))
	}
	return &r.recording, r.checkTimeUnit()
}

func newTextReader(sample []line, options Options) (*textReader, error) {
	if len(sample) == 0 {
		return nil, errors.New("the file is empty")
	}
	t := findTable(sample, options.Packet > 0)
	if t == nil {
		last := sample[len(sample)-1]
		return nil, lineError{fmt.Errorf(`no records up to here, "%s"; each needs a time, as a number or in ISO 8601, and a size`, excerpt(last.text)), last.number}
	}
	l, err := newLayout(t, options)
	if err != nil {
		return nil, err
	}
	r := &textReader{layout: l, options: options, table: t, notation: notation{semicolons: t.delimiter == ';'}}
	r.Format, r.secondsPerUnit = l.describe(t), l.timeUnit.value
	for _, row := range t.rows {
		r.notation.learn(row[l.timeColumn])
	}
	if l.sizeColumn != noColumn {
		for _, row := range t.rows {
			r.notation.learn(row[l.sizeColumn])
		}
	}
	return r, nil
}

// isPreamble tells a title or header above the first row from a damaged record.
func (r *textReader) isPreamble(position int, l line) bool {
	if _, isComment := cutComment(l.text); isComment || position < r.table.headerEnd {
		return true
	}
	fields := r.table.delimiter.split(l.text, nil)
	holdsValue := func(column int) bool { return column >= 0 && column < len(fields) && isValue(fields[column]) }
	hasTime, hasSize, fits := holdsValue(r.timeColumn), holdsValue(r.sizeColumn), len(fields) == r.table.width()
	switch {
	case !hasTime && !hasSize:
		return true
	case r.table.header != nil, hasTime && (hasSize || fits), fits && r.table.delimiter != ' ':
		return false
	}
	r.warn(`line %d is taken for a title, not a record: "%s"`, l.number, excerpt(l.text))
	return true
}

func (r *textReader) readLine(l line) error {
	if _, isComment := cutComment(l.text); isComment {
		return nil
	}
	r.fields = r.table.delimiter.split(l.text, r.fields)
	t, bits, err := r.parse(r.fields)
	if err == nil {
		return r.add(t, bits)
	}
	// Files that were joined repeat their header.
	if r.table.header != nil && slices.Equal(r.table.names(l.text), r.table.header) {
		return nil
	}
	return lineError{err, l.number}
}

func (r *textReader) parse(fields []string) (t instant, bits float64, err error) {
	if err := r.checkWidth(len(fields)); err != nil {
		return t, 0, fmt.Errorf(`%w: "%s"`, err, excerpt(strings.Join(fields, string(r.table.delimiter))))
	}
	if t, err = r.parseTime(fields[r.timeColumn]); err != nil {
		return t, 0, fmt.Errorf(`the time "%s" in column %d %w`, excerpt(fields[r.timeColumn]), r.timeColumn+1, err)
	}
	if r.sizeColumn == noColumn {
		return t, r.options.Packet, nil
	}
	if bits, err = r.parseSize(fields[r.sizeColumn]); err != nil {
		return t, 0, fmt.Errorf(`the size "%s" in column %d %w`, excerpt(fields[r.sizeColumn]), r.sizeColumn+1, err)
	}
	return t, bits, nil
}

// checkWidth refuses a line whose fields may have shifted. Columns that the
// user has chosen are trusted.
func (r *textReader) checkWidth(fields int) error {
	t := r.table
	chosen := r.options.TimeColumn != "" && (r.options.SizeColumn != "" || r.options.Packet > 0)
	emptyAtEnd := t.delimiter != ' ' && fields <= max(t.width(), len(t.header))
	switch {
	case fields <= max(r.timeColumn, r.sizeColumn):
		return fmt.Errorf("column %d is missing", max(r.timeColumn, r.sizeColumn)+1)
	case fields != t.width() && !chosen && !emptyAtEnd:
		return fmt.Errorf("%d fields where other lines have %d (if that is right, choose the columns with %s and %s)",
			fields, t.width(), r.options.name("time-column"), r.options.name("size-column"))
	}
	return nil
}

func (r *textReader) parseTime(field string) (instant, error) {
	t, kind, isDate := r.dates.parse(field)
	if !isDate {
		r.notation.learn(field)
		number, err := r.notation.forTime(field).plain(field)
		if errors.Is(err, errNotNumber) {
			return t, errors.New("is neither a number nor an ISO 8601 time")
		}
		if err != nil {
			return t, err
		}
		if t, err = parseInstant(number); err != nil {
			return t, err
		}
	}
	if len(r.Times) == 0 {
		r.kind = kind
	}
	const halfDay = 12 * 3600
	switch {
	case kind != r.kind:
		return t, fmt.Errorf("is %v, but the first is %v", kind, r.kind)
	case kind == timeOfDay && len(r.Times) > 0 && t.since(r.origin) < r.Times[len(r.Times)-1]-halfDay:
		return t, errors.New("seems to be past midnight; write the dates too")
	}
	r.fractions = r.fractions || t.fraction != 0
	return t, nil
}

func (r *textReader) parseSize(field string) (float64, error) {
	r.notation.learn(field)
	number, err := r.notation.forSize(field).plain(field)
	if err != nil {
		return 0, err
	}
	size, _ := strconv.ParseFloat(number, 64) // out of range gives ±Inf
	switch bits := size * r.sizeUnit.value; {
	case bits < 0:
		return 0, errors.New("is negative")
	case bits > math.MaxInt64:
		return 0, errTooLarge
	default:
		return bits, nil
	}
}

// checkTimeUnit questions the default of seconds where the times speak against it.
func (r *textReader) checkTimeUnit() error {
	const yearFiveThousand = 1e11
	if r.kind != plainNumber || !r.timeUnit.assumed || len(r.Times) == 0 {
		return nil
	}
	option := r.options.name("time-unit")
	if r.origin.whole > yearFiveThousand {
		return fmt.Errorf("the first time, %d, is too large for seconds since 1970; say whether it is in ms, us, ns or s with %s", r.origin.whole, option)
	}
	// Spreadsheets count days from 1900; these are the years 2009 to 2050.
	if days := r.origin.whole; days > 40_000 && days < 55_000 && r.Times[len(r.Times)-1] < 1 {
		r.warn("the times are read as seconds; if they are a spreadsheet's dates, give 24h as %s", option)
	}
	if !r.fractions {
		r.warn("every time is a whole number, and is read as seconds; if they are ms or us, say so with %s", option)
	}
	return nil
}
