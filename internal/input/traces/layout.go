package traces

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/fluidsim/fluidsim/internal/input/units"
)

// layout is where a table has its times and sizes, in which units, and what they mean.
type layout struct {
	timeColumn, sizeColumn int
	// dayColumn holds the dates of times of day, and endColumn the ends of intervals. Most tables have neither.
	dayColumn, endColumn int
	// unitColumn, which few tables have, repeats the unit of the sizes on each line.
	unitColumn         int
	timeUnit, sizeUnit unit
	// spans is true if each time is a whole interval, such as "0 <> 1".
	spans bool
	// gaps, unless "", is the side of each record on which its gap lies, and
	// spread the side over which its size flows.
	gaps, spread string
}

type unit struct {
	symbol string
	// value is in seconds, bits or, for a rate, bits per second.
	value float64
	rate  bool
	// assumed is true if neither the options nor the header gave the unit.
	assumed bool
}

// paired reports whether each line gives both ends of an interval.
func (l layout) paired() bool {
	return l.spans || l.endColumn != noColumn || l.gaps != "" && l.spread != ""
}

// newLayout takes perInterval to say that each size is that of the interval which begins at its time.
func newLayout(t *table, o Options, perInterval bool) (l layout, err error) {
	if o.Packet > 0 && (o.SizeColumn != "" || o.SizeUnit != "") {
		return l, fmt.Errorf("%s gives every record its size; leave out %s and %s", o.name("packet"), o.name("size-column"), o.name("size-unit"))
	}
	if l.timeColumn, l.endColumn, l.sizeColumn, err = t.chooseColumns(o); err != nil {
		return l, err
	}
	l.spans, l.dayColumn = t.holds(l.timeColumn, isSpan), t.dayBeside(l.timeColumn)
	start, end := t.label(l.timeColumn, timeUnitWords), t.label(l.endColumn, timeUnitWords)
	if a, b := unitIn(start, timeUnitWords), unitIn(end, timeUnitWords); a != b && a != "" && b != "" {
		return l, t.unclear("the starts are in %s and the ends in %s; write both in one unit", a, b)
	}
	if l.timeUnit, err = chooseTimeUnit(o.TimeUnit, start+" "+end); err != nil {
		return l, fmt.Errorf("%s: %w", o.name("time-unit"), err)
	}
	if t.holds(l.timeColumn, isDate) || t.holds(l.timeColumn, isDay) {
		if o.TimeUnit != "" && l.timeUnit.value != 1 {
			return l, fmt.Errorf("the times are dates, which have no unit; leave out %s", o.name("time-unit"))
		}
		l.timeUnit = unit{value: 1}
	}
	l.unitColumn = t.unitColumn(l.sizeColumn)
	if l.sizeUnit, err = chooseSizeUnit(o.SizeUnit, cmp.Or(fieldAt(t.rows[0], l.unitColumn), t.label(l.sizeColumn, sizeUnitWords))); err != nil {
		return l, fmt.Errorf("%s: %w", o.name("size-unit"), err)
	}
	if l.paired() {
		if o.Spread != "" || o.Gaps == before || o.Gaps == after {
			return l, fmt.Errorf("each line gives its own interval; leave out %s and %s", o.name("gaps"), o.name("spread"))
		}
		return l, nil
	}
	startsInterval := o.TimeColumn == "" && hasWord(t.name(l.timeColumn), []string{"interval"}) && t.rises(l.timeColumn)
	if l.spread = o.Spread; l.sizeUnit.rate || perInterval || startsInterval {
		l.spread = cmp.Or(l.spread, after)
	}
	l.gaps, err = t.sideOfGaps(l, o)
	return l, err
}

// dayBeside finds the dates that go with a column of times of day.
func (t *table) dayBeside(column int) int {
	isTimeOfDay := func(field string) bool {
		s, ok := parseStamp(field)
		return ok && s.kind == timeOfDay
	}
	takesClock := func(field string) bool {
		return isDay(field) || len(field) == len("20060102") && isDigits(field) && isDate(field+" 0:00")
	}
	for _, beside := range []int{column - 1, column + 1} {
		if t.holds(beside, takesClock) && (t.holds(column, isTimeOfDay) || t.holds(column, hoursAndMinutes().MatchString)) {
			return beside
		}
	}
	return noColumn
}

var hoursAndMinutes = pattern(`^\d\d?:\d\d$`)

// sideOfGaps is "" if the column holds times. Whatever its name, a long column that only rises does.
func (t *table) sideOfGaps(l layout, o Options) (string, error) {
	name := t.name(l.timeColumn)
	side := gapSide(name)
	switch {
	case o.Gaps == none:
		return "", nil
	case o.Gaps != "":
		return o.Gaps, nil
	case !namesGap(name), t.holds(l.timeColumn, isDate) && side == "":
		return "", nil
	case t.rises(l.timeColumn) && (len(t.rows) > tooFewToTell || side == "" && (o.TimeColumn != "" || hasWord(name, []string{"interval"}))):
		return "", nil
	case side != "" || l.spread != "": // an interval that flows is the same from either side
		return cmp.Or(side, after), nil
	}
	return "", t.unclear(`"%s" seems to hold gaps; give %s before or after, for the gap before or after each record, or none for times since a common start`,
		excerpt(name), o.name("gaps"))
}

// chooseTimeUnit takes the unit given, or else the one in the column's name, or else seconds.
func chooseTimeUnit(given, columnName string) (unit, error) {
	u := unit{symbol: cmp.Or(strings.TrimSpace(given), unitIn(columnName, timeUnitWords))}
	if u.assumed = u.symbol == ""; u.assumed {
		u.symbol = "s"
	}
	if u.symbol = cmp.Or(timeUnitWords[strings.ToLower(u.symbol)], u.symbol); slices.Contains([]string{"d", "day", "days"}, u.symbol) {
		return unit{symbol: "days", value: 24 * 3600}, nil
	}
	q, ok := parseUnit(u.symbol)
	if u.value = q.Value; !ok || q.Dimension != units.Time {
		return u, fmt.Errorf("%q is not the unit of a time; use one such as s, ms, us, ns or days", given)
	}
	return u, nil
}

// chooseSizeUnit takes the unit given, or else the one in the column's name, or else bytes.
func chooseSizeUnit(given, columnName string) (unit, error) {
	u := unit{symbol: cmp.Or(strings.TrimSpace(given), rateUnitIn(columnName), unitIn(columnName, sizeUnitWords))}
	switch {
	case given != "":
	case u.symbol == unclearUnit:
		return u, fmt.Errorf(`needed, since the unit in "%s" has several meanings; give one such as kbit, kB, KiB or kB/s`, excerpt(columnName))
	case namesRate(columnName) && rateUnitIn(columnName) == "":
		return u, fmt.Errorf(`needed, since "%s" is a rate without a unit; give one such as Mbit/s`, excerpt(columnName))
	case namesCount(columnName):
		return u, fmt.Errorf(`needed, since "%s" counts packets; give the size of one, such as 1500B`, excerpt(columnName))
	}
	if u.assumed = u.symbol == ""; u.assumed {
		u.symbol = "B"
	}
	if symbol := sizeUnitWords[strings.ToLower(u.symbol)]; symbol != "" && symbol != unclearUnit {
		u.symbol = symbol
	}
	q, ok := parseUnit(u.symbol)
	if u.value, u.rate = q.Value, q.Dimension == units.Rate; !ok || !u.rate && q.Dimension != units.Volume {
		return u, fmt.Errorf("%q is not the unit of a volume or a rate; use one such as B, bit, kB, KiB or Mbit/s", cmp.Or(given, u.symbol))
	}
	return u, nil
}

// parseUnit takes a tick such as "125 us" for a unit too.
func parseUnit(symbol string) (units.Quantity, bool) {
	q, err := units.ParseQuantity("1 " + symbol)
	if err != nil {
		q, err = units.ParseQuantity(symbol)
	}
	return q, err == nil && q.Value > 0
}

func (l layout) describe(t *table) string {
	column := func(what string, column int, u unit) string {
		text := fmt.Sprintf("%s in column %d", what, column+1)
		if u.symbol != "" {
			text += " (" + u.symbol + ")"
		}
		return text
	}
	text, times, sizes := "text", "times", "sizes"
	if t.width() > 1 {
		text += " split at " + t.delimiter.name()
	}
	switch {
	case l.spans:
		times = "intervals"
	case l.endColumn != noColumn:
		times = column("starts", l.timeColumn, unit{}) + ", ends"
		l.timeColumn = l.endColumn
	case l.paired():
		times = "lengths of intervals"
	case l.gaps != "":
		times = "gaps " + l.gaps + " each record"
	case l.dayColumn != noColumn:
		times = column("dates", l.dayColumn, unit{}) + ", times"
	}
	if text += ", " + column(times, l.timeColumn, l.timeUnit); l.sizeUnit.rate {
		sizes = "rates"
	}
	if l.sizeColumn == noColumn {
		text += ", one size for all"
	} else {
		text += ", " + column(sizes, l.sizeColumn, l.sizeUnit)
	}
	if l.spread != "" && !l.paired() {
		text += ", each for the interval " + l.spread + " its time"
	}
	return text
}
