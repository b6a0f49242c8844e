package traces

import (
	"fmt"
	"slices"
	"strings"

	"github.com/fluidsim/fluidsim/internal/input/units"
)

// layout is where a table has its times and sizes, and in which units.
type layout struct {
	timeColumn, sizeColumn int
	timeUnit, sizeUnit     unit
}

type unit struct {
	symbol string
	// value is in seconds or bits.
	value float64
	// assumed is true if neither the options nor the header gave the unit.
	assumed bool
}

func newLayout(t *table, o Options) (l layout, err error) {
	if o.Packet > 0 && (o.SizeColumn != "" || o.SizeUnit != "") {
		return l, fmt.Errorf("%s gives every record its size; leave out %s and %s", o.name("packet"), o.name("size-column"), o.name("size-unit"))
	}
	if l.timeColumn, l.sizeColumn, err = t.chooseColumns(o); err != nil {
		return l, err
	}
	if l.timeUnit, err = chooseUnit(o.TimeUnit, t.name(l.timeColumn), timeUnitWords, "s", units.Time); err != nil {
		return l, fmt.Errorf("%s: %w", o.name("time-unit"), err)
	}
	if slices.Contains(t.columnsOf(isDate), l.timeColumn) {
		if o.TimeUnit != "" && l.timeUnit.value != 1 {
			return l, fmt.Errorf("the times are dates, which have no unit; leave out %s", o.name("time-unit"))
		}
		l.timeUnit = unit{value: 1}
	}
	if l.sizeUnit, err = chooseUnit(o.SizeUnit, t.name(l.sizeColumn), sizeUnitWords, "B", units.Volume); err != nil {
		return l, fmt.Errorf("%s: %w", o.name("size-unit"), err)
	}
	return l, nil
}

// chooseUnit takes the unit given, or else the one in the column's name, or else the usual.
func chooseUnit(given, columnName string, unitWords map[string]string, usual string, want units.Dimension) (unit, error) {
	u := unit{symbol: strings.TrimSpace(given)}
	if u.symbol == "" {
		if u.symbol = unitIn(columnName, unitWords); u.symbol == unclearUnit {
			return u, fmt.Errorf(`needed, since "%s" could be in bits or in bytes`, excerpt(columnName))
		}
	}
	if u.symbol == "" {
		u.symbol, u.assumed = usual, true
	}
	if symbol := unitWords[strings.ToLower(u.symbol)]; symbol != "" && symbol != unclearUnit {
		u.symbol = symbol
	}
	// A tick such as "125 us" is a unit too.
	q, err := units.ParseQuantity("1 " + u.symbol)
	if err != nil {
		q, err = units.ParseQuantity(u.symbol)
	}
	if err != nil || q.Dimension != want || q.Value <= 0 {
		examples := map[units.Dimension]string{units.Time: "s, ms, us or ns", units.Volume: "B, bit, kB or KiB"}
		return u, fmt.Errorf("%q is not the unit of %v; use one such as %s", given, want, examples[want])
	}
	u.value = q.Value
	return u, nil
}

func (l layout) describe(t *table) string {
	column := func(what string, column int, u unit) string {
		text := fmt.Sprintf("%s in column %d", what, column+1)
		if u.symbol != "" {
			text += " (" + u.symbol + ")"
		}
		return text
	}
	text := "text"
	if t.width() > 1 {
		text += " split at " + t.delimiter.String()
	}
	text += ", " + column("times", l.timeColumn, l.timeUnit)
	if l.sizeColumn == noColumn {
		return text + ", one size for all"
	}
	return text + ", " + column("sizes", l.sizeColumn, l.sizeUnit)
}
