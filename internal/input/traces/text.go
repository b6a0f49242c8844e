package traces

import (
	"cmp"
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
	options Options
	// dialect is nil for a plain table.
	dialect  *dialect
	table    *table
	filter   filter
	notation notation
	calendar calendar
	// elapsed is the sum of the gaps so far.
	elapsed instant
	// duration stands for the "Dur" that ends tshark's last interval.
	duration string
	// fractions is whether any time has had one.
	fractions bool
	// commas is whether any size has had one between thousands, and noCommas whether any has lacked one.
	commas, noCommas bool
	fields           []string
}

func readText(in io.Reader, options Options) (*recording, error) {
	lines := newLineReader(in)
	sample := lines.sample()
	if err := lines.failure(); err != nil {
		return nil, err
	}
	r := &textReader{options: options, calendar: calendar{options: options}}
	sample, err := r.study(sample)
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
		if r.dialect != nil {
			l, err = r.dialect.line(l)
		}
		if err == nil && l.text != "" {
			err = r.readLine(l)
		}
		if err != nil {
			return nil, err
		}
	}
	if err := lines.failure(); err != nil {
		return nil, err
	}
	if errors.Is(lines.err, io.ErrUnexpectedEOF) {
		r.warn("the file is cut short; using the %d whole records before the cut", len(r.Times))
	}
	return &r.recording, r.conclude()
}

// study learns from the first lines how to read them all, and returns those that are left to read.
func (r *textReader) study(sample []line) (_ []line, err error) {
	if len(sample) == 0 {
		return nil, errors.New("the file is empty")
	}
	if first := strings.TrimSpace(sample[0].text); first == "{" || first == "[" {
		return nil, errors.New("the file is JSON, which is not read; give a table, or the plain text of iperf")
	}
	var perInterval bool
	if sample, r.duration, perInterval = cutStatsTitle(sample); !perInterval {
		r.dialect = findDialect(sample, r.options)
	}
	if r.dialect != nil {
		if r.table, sample, err = r.dialect.table(sample); err != nil {
			return nil, err
		}
	} else if r.table = findTable(sample, r.options); r.table == nil {
		last := sample[len(sample)-1]
		return nil, lineError{fmt.Errorf(`no records up to here, "%s"; each needs a time, as a number or a date, and a size`, excerpt(last.text)), last.number}
	}
	t := r.table
	t.nameNS2Columns()
	if t.nameMRTGColumns(sample) {
		r.options.Spread = cmp.Or(r.options.Spread, before)
	}
	if r.filter, err = t.filter(r.options); err != nil {
		return nil, err
	}
	if kept := slices.DeleteFunc(slices.Clone(t.rows), func(row []string) bool { return !r.filter.keeps(row) }); len(kept) > 0 {
		t.rows = kept
	}
	if err := r.checkEvents(); err != nil {
		return nil, err
	}
	if r.layout, err = newLayout(t, r.options, perInterval); err != nil {
		return nil, err
	}
	for _, name := range t.places {
		r.warnOfMixture(name)
	}
	if r.Format, r.secondsPerUnit = r.describe(t), r.timeUnit.value; r.dialect != nil {
		r.Format = r.dialect.description
	}
	r.notation.semicolons = t.delimiter == ';'
	for _, column := range []int{r.timeColumn, r.sizeColumn} {
		for _, row := range t.rows {
			r.notation.learn(fieldAt(row, column))
		}
	}
	return sample, nil
}

// isPreamble tells a title or header above the first row from a damaged record.
func (r *textReader) isPreamble(position int, l line) bool {
	if _, isComment := cutComment(l.text); isComment || position < r.table.headerEnd {
		return true
	}
	fields := r.table.split(l.text, nil)
	if !r.filter.keeps(fields) {
		return r.gaps == "" || !isValue(fieldAt(fields, r.timeColumn))
	}
	time, firstTime := form(fieldAt(fields, r.timeColumn)), form(r.table.rows[0][r.timeColumn])
	hasTime, hasSize := time != "" && time == firstTime, isNumber(fieldAt(fields, r.sizeColumn))
	// A title such as "Started Mar 5 10:00:00 2024" has as many fields as a record only by chance.
	fits := len(fields) == r.table.width() && (hasTime && time != plainNumber.String() || len(splitter{r.table.delimiter, joinISO}.split(l.text, nil)) == len(fields))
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
	r.fields = r.table.split(l.text, r.fields)
	err := r.readFields(r.fields)
	// Files that were joined repeat their header.
	if err == nil || r.table.header != nil && slices.Equal(r.table.names(l.text), r.table.header) {
		return nil
	}
	return lineError{err, l.number}
}

func (r *textReader) readFields(fields []string) error {
	if !r.filter.keeps(fields) {
		if r.gaps == "" {
			return nil
		}
		// The gap of a line that is left out still passes.
		gap, err := r.timeIn(fields, r.timeColumn)
		r.elapsed = r.elapsed.plus(gap)
		return err
	}
	if err := r.checkWidth(len(fields)); err != nil {
		return fmt.Errorf(`%w: "%s"`, err, excerpt(strings.Join(fields, string(r.table.delimiter))))
	}
	t, err := r.timeIn(fields, r.timeColumn)
	if err != nil {
		return err
	}
	if err := r.checkUnit(fields); err != nil {
		return err
	}
	bits := r.options.Packet
	if r.sizeColumn != noColumn {
		if bits, err = r.parseSize(fields[r.sizeColumn]); err != nil {
			return fmt.Errorf(`the size "%s" in column %d %w`, excerpt(fields[r.sizeColumn]), r.sizeColumn+1, err)
		}
	}
	if r.gaps != "" {
		began := r.elapsed
		if r.elapsed = began.plus(t); r.elapsed.whole > maxInstant {
			return errors.New("the sum of the gaps is too large")
		}
		if t = began; r.gaps == before && !r.paired() {
			t = r.elapsed
		}
	}
	if err := r.add(t, bits); err != nil || !r.paired() {
		return err
	}
	if t = r.elapsed; r.gaps == "" {
		if t, err = r.timeIn(fields, r.endColumn); err != nil {
			return err
		}
	}
	return r.add(t, 0)
}

// timeIn reads the time in a column. Of a span, timeColumn has the start and noColumn the end.
func (r *textReader) timeIn(fields []string, column int) (t instant, err error) {
	text := fieldAt(fields, column)
	switch {
	case r.dayColumn != noColumn:
		text = fieldAt(fields, r.dayColumn) + " " + text
	case r.spans:
		span := strings.Replace(fields[r.timeColumn], "Dur", r.duration, 1)
		from, to, ok := cutSpan(span)
		if text = from; column == noColumn {
			text, column = to, r.timeColumn
		}
		if !ok {
			text, err = fields[column], errors.New(`is not an interval such as "0 <> 1"`)
		}
	}
	if err == nil {
		t, err = r.parseTime(text)
	}
	if err != nil {
		return t, fmt.Errorf(`the time "%s" in column %d %w`, excerpt(text), column+1, err)
	}
	return t, nil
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

func (r *textReader) parseSize(field string) (float64, error) {
	r.notation.learn(field)
	number, err := r.notation.forSize(field).plain(field)
	if err != nil {
		return 0, err
	}
	size, _ := strconv.ParseFloat(number, 64) // out of range gives ±Inf
	if size >= 1000 && r.notation.decimal != ',' {
		r.commas, r.noCommas = r.commas || number != field && grouped(field, ','), r.noCommas || number == field
	}
	switch bits := size * r.sizeUnit.value; {
	case bits < 0:
		return 0, errors.New("is negative")
	case bits > math.MaxInt64:
		return 0, errTooLarge
	default:
		return bits, nil
	}
}

// conclude does what needs all the records: it settles the dates, and turns intervals into fluid.
func (r *textReader) conclude() error {
	if len(r.Times) == 0 && len(r.filter) > 0 {
		return r.table.unclear("no line matches %s %s", r.options.name("where"), excerpt(strings.Join(r.options.Where, " and ")))
	}
	if err := r.calendar.addDays(r.Times); err != nil {
		return err
	}
	if err := r.checkReading(); err != nil || len(r.Times) < 2 {
		return err
	}
	if r.paired() {
		intervals, err := r.pairedIntervals(r.sizeUnit.rate)
		if err == nil && r.flow(intervals) > 0 && (r.dialect == nil || !r.dialect.overlapping) {
			r.warn("some intervals overlap, and are added up; if some lines sum up others, remove them or use %s", r.options.name("where"))
		}
		return err
	}
	if r.sortByTime(); r.spread != "" && r.Duration() > 0 {
		intervals := r.intervalsBeside(r.spread, r.sizeUnit.rate)
		if r.sizeUnit.rate {
			r.checkRates(intervals)
		}
		r.flow(intervals)
	}
	return nil
}
