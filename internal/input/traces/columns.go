package traces

import (
	"fmt"
	"slices"
	"strconv"
	"strings"
	"text/tabwriter"
)

const noColumn = -1

// tooFewToTell is the most rows that may well rise by chance.
const tooFewToTell = 5

// chooseColumns settles which columns hold the time, perhaps the end of an interval, and the
// size. The size is noColumn if the options give every record the same.
func (t *table) chooseColumns(o Options) (timeColumn, endColumn, sizeColumn int, err error) {
	if timeColumn, err = t.lookUp(o.TimeColumn, o.name("time-column")); err != nil {
		return 0, 0, 0, err
	}
	if sizeColumn, err = t.lookUp(o.SizeColumn, o.name("size-column")); err != nil {
		return 0, 0, 0, err
	}
	if timeColumn != noColumn && timeColumn == sizeColumn {
		return 0, 0, 0, fmt.Errorf("%s and %s are both column %d", o.name("time-column"), o.name("size-column"), timeColumn+1)
	}
	numbers, dates := t.columnsOf(isNumber), t.columnsOf(isDate)
	if o.Packet == 0 && sizeColumn == noColumn {
		sizeColumn = t.guessSize(without(numbers, timeColumn), o)
	}
	if endColumn = noColumn; timeColumn == noColumn {
		timeColumn = t.guessTime(without(numbers, sizeColumn), dates, sizeColumn != noColumn || o.Packet > 0, o)
	}
	if timeColumn == noColumn {
		timeColumn, endColumn = t.guessEnds(without(append(dates, numbers...), sizeColumn))
	}
	if o.Packet == 0 && sizeColumn == noColumn && timeColumn != noColumn {
		sizeColumn = only(without(without(numbers, timeColumn), endColumn))
	}
	return timeColumn, endColumn, sizeColumn, t.checkChosen(timeColumn, sizeColumn, len(numbers)+len(dates), o)
}

func (t *table) checkChosen(timeColumn, sizeColumn, values int, o Options) error {
	switch {
	case o.Packet == 0 && sizeColumn == noColumn && values == 1 && t.width() == 1:
		return t.unclear("there are times but no sizes; give the size of every record with %s, as in 1500B", o.name("packet"))
	case timeColumn == noColumn && o.Packet > 0 && t.delimiter == ',' && t.width() == 2 && t.header == nil:
		return t.unclear(`choose the column of times with %s, or, if these are decimal commas, put the line "time" above them`, o.name("time-column"))
	case timeColumn == noColumn && (sizeColumn != noColumn || o.Packet > 0):
		return t.unclear("cannot tell which column holds the times; choose it with %s", o.name("time-column"))
	case timeColumn == noColumn:
		return t.unclear("cannot tell which columns hold the time and the size; choose them with %s and %s",
			o.name("time-column"), o.name("size-column"))
	case o.Packet == 0 && sizeColumn == noColumn:
		return t.unclear("cannot tell which column holds the size; choose it with %s, or give one size for all with %s",
			o.name("size-column"), o.name("packet"))
	}
	return nil
}

// guessSize prefers a column of sizes to one of rates, unless the unit given is a rate. One such as "buffer_size" comes last.
func (t *table) guessSize(numbers []int, o Options) int {
	sizes, rates := t.named(numbers, namesSize), t.named(numbers, namesRate)
	if given, _ := chooseSizeUnit(o.SizeUnit, ""); rates != nil && (sizes == nil || given.rate) {
		return only(rates)
	}
	if sizes == nil {
		sizes = t.named(numbers, func(name string) bool { return hasWord(name, sizeWords) })
	}
	return only(sizes)
}

// guessTime goes by dates, then by the header, then by the rule that a time comes before its size.
func (t *table) guessTime(numbers, dates []int, sizeKnown bool, o Options) int {
	gaps := t.named(numbers, namesGap)
	switch named := t.named(numbers, namesTime); {
	case gaps != nil && (o.Gaps == before || o.Gaps == after):
		return only(gaps)
	case dates != nil:
		return only(dates)
	case len(named) == 1 && t.holdsLengths(named[0], numbers):
		return noColumn
	case named != nil:
		return only(named)
	}
	// A range such as 1.0-2.0 may be anything, so any number that could be the time comes first.
	spans := t.columnsOf(isSpan)
	if span := only(spans); span != noColumn &&
		(strings.Contains(t.rows[0][span], "<>") || len(t.named(numbers, namesCount)) == len(numbers) || len(numbers) == 1 && !sizeKnown) {
		return span
	}
	// Reading a column of times in an unknown form gives the best message.
	if named := only(t.named(t.columnsOf(func(field string) bool { return !isNumber(field) }), namesTime)); named != noColumn {
		return named
	}
	switch days := t.columnsOf(isDay); {
	case gaps != nil:
		if len(t.named(numbers, namesStart)) > len(t.named(gaps, namesStart)) {
			return noColumn // a duration beside a start is no gap
		}
		return only(gaps)
	case days != nil && (len(numbers) == 0 || len(numbers) == 1 && !sizeKnown):
		if clock := only(t.columnsOf(hoursAndMinutes().MatchString)); clock != noColumn {
			return clock
		}
		return only(days)
	case sizeKnown && len(numbers) == 1:
		return numbers[0]
	case sizeKnown:
		return only(spans)
	case len(numbers) == 2 && t.width() <= 3 && !t.looksSwapped(numbers[0], numbers[1]):
		return numbers[0]
	}
	return only(spans)
}

// holdsLengths reports whether a column that is named like a time says how long something took, and others say when.
// A start and an end outrank a name that gives only a unit, such as "seconds". And any column of moments
// that runs one way outranks one that does not, such as "download_time".
func (t *table) holdsLengths(column int, numbers []int) bool {
	others, unitOnly := without(numbers, column), !hasWord(t.name(column), momentWords)
	if start, _ := t.guessEnds(others); start != noColumn && unitOnly {
		return true
	}
	runsOneWay := func(column int) bool { return !wanders(turns(t.values(column))) }
	return (!runsOneWay(column) || unitOnly && !t.rises(column)) && slices.ContainsFunc(others, func(other int) bool {
		name := t.name(other)
		return (namesStart(name) || namesEnd(name) || hasWord(name, []string{"date"})) && runsOneWay(other)
	})
}

func namesStart(name string) bool { return hasWord(name, []string{"start", "begin"}) }
func namesEnd(name string) bool   { return hasWord(name, []string{"end", "stop"}) }

// guessEnds finds the columns at which intervals start and end, or neither.
func (t *table) guessEnds(values []int) (start, end int) {
	start, end = only(t.named(values, namesStart)), only(t.named(values, namesEnd))
	if start == noColumn || end == noColumn || start == end {
		return noColumn, noColumn
	}
	return start, end
}

// looksSwapped reports whether the second column behaves as times do and the first does not.
func (t *table) looksSwapped(first, second int) bool {
	hasFractions := func(column int) bool {
		return slices.ContainsFunc(t.rows, func(row []string) bool { return strings.ContainsAny(row[column], ".,") })
	}
	telling := len(t.rows) > tooFewToTell || hasFractions(second)
	return telling && !hasFractions(first) && !t.rises(first) && t.rises(second)
}

func (t *table) rises(column int) bool {
	values := t.values(column)
	return slices.IsSorted(values) && values[0] < values[len(values)-1]
}

func (t *table) values(column int) []float64 {
	values := make([]float64, len(t.rows))
	for i, row := range t.rows {
		values[i], _ = strconv.ParseFloat(strings.Replace(row[column], ",", ".", 1), 64)
	}
	return values
}

// named keeps the columns whose names pass the test.
func (t *table) named(columns []int, test func(string) bool) []int {
	var kept []int
	for _, column := range columns {
		if test(t.name(column)) {
			kept = append(kept, column)
		}
	}
	return kept
}

func (t *table) name(column int) string {
	if column < 0 || column >= len(t.header) {
		return ""
	}
	return t.header[column]
}

func only(columns []int) int {
	if len(columns) != 1 {
		return noColumn
	}
	return columns[0]
}

func without(columns []int, column int) []int {
	return slices.DeleteFunc(slices.Clone(columns), func(c int) bool { return c == column })
}

// lookUp finds the column that an option gives by number or by name.
func (t *table) lookUp(given, option string) (int, error) {
	if given = strings.TrimSpace(given); given == "" {
		return noColumn, nil
	}
	if number, err := strconv.Atoi(given); err == nil {
		if number < 1 || number > t.width() {
			return 0, t.unclear("%s is %d, but the columns are numbered from 1 to %d", option, number, t.width())
		}
		return number - 1, nil
	}
	switch found := findName(t.header, given); {
	case len(found) > 1:
		return 0, t.unclear("%s: several columns are named %q; give a number", option, given)
	case len(found) == 0:
		return 0, t.unclear("%s: no column is named %q; give a number or a name in the header", option, given)
	case found[0] >= t.width():
		return 0, t.unclear("%s: column %q is empty", option, given)
	default:
		return found[0], nil
	}
}

// unclear is an error that ends with the table's first rows under their column numbers.
func (t *table) unclear(format string, args ...any) error {
	const rowsShown, columnsShown = 3, 16
	var shown strings.Builder
	w := tabwriter.NewWriter(&shown, 0, 0, 2, ' ', 0)
	show := func(label string, cell func(column int) string) {
		cells := []string{"  " + label}
		for column := range min(t.width(), columnsShown) {
			cells = append(cells, excerpt(cell(column)))
		}
		_, _ = fmt.Fprint(w, "\n", strings.Join(cells, "\t"))
	}
	show("column", func(column int) string { return strconv.Itoa(column + 1) })
	if t.header != nil {
		show("name", t.name)
	}
	for _, row := range t.rows[:min(len(t.rows), rowsShown)] {
		show("", func(column int) string { return row[column] })
	}
	_ = w.Flush() // a strings.Builder does not fail
	return fmt.Errorf("%s:%s", fmt.Sprintf(format, args...), shown.String())
}

// excerpt makes a file's text short and safe to print.
func excerpt(text string) string {
	const longest = 40
	if runes := []rune(text); len(runes) > longest {
		text = string(runes[:longest]) + "…"
	}
	quoted := strconv.Quote(text)
	return quoted[1 : len(quoted)-1]
}
