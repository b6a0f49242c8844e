package traces

import (
	"fmt"
	"slices"
	"strings"
)

// Some tables give their units outside the header: in a line under it, or on every line.

// isUnit is true of a text that is a unit of that kind or of a rate, and no more.
func isUnit(text string, unitWords map[string]string) bool {
	const longest = 3 // as in "bits per second"
	all := words(text)
	return len(all) <= longest && !strings.ContainsAny(text, "0123456789") &&
		(len(all) == 1 && unitWords[all[0]] != "" || rateUnitIn(text) != "")
}

// label is the text that tells a column's unit: the one under its name, or else the name.
func (t *table) label(column int, unitWords map[string]string) string {
	if below := fieldAt(t.subheader, column); isUnit(below, unitWords) {
		return below
	}
	return t.name(column)
}

// unitColumn finds a column of units that is named so, or that has no name and comes between the sizes and the next number.
func (t *table) unitColumn(sizeColumn int) int {
	if sizeColumn == noColumn {
		return noColumn
	}
	follows := false
	for column := range t.width() {
		follows = column == sizeColumn || follows && !t.holds(column, isNumber)
		if name := t.name(column); hasWord(name, []string{"unit", "units"}) || follows && name == "" {
			// B alone may as well be a type of video frame.
			values := slices.DeleteFunc(t.distinct(column), func(value string) bool { return value == "B" })
			if len(values) > 0 && !slices.ContainsFunc(values, func(value string) bool { return !isUnit(value, sizeUnitWords) }) {
				return column
			}
		}
	}
	return noColumn
}

// checkUnit refuses a line whose size is in another unit than the first, or is scaled as in "1.2 M".
// A T is more likely to stand for TCP.
func (r *textReader) checkUnit(fields []string) error {
	if size, next := fieldAt(fields, r.sizeColumn), fieldAt(fields, r.sizeColumn+1); r.table.delimiter == ' ' &&
		(next == "M" || next == "G") && strings.Contains(size, ".") {
		return fmt.Errorf(`the size "%s %s" is scaled; print plain numbers, as nfdump -N does`, excerpt(size), next)
	}
	first, this := fieldAt(r.table.rows[0], r.unitColumn), fieldAt(fields, r.unitColumn)
	if strings.TrimSuffix(first, "s") != strings.TrimSuffix(this, "s") {
		return fmt.Errorf(`the unit changes from "%s" to "%s"; write all sizes in one unit`, excerpt(first), excerpt(this))
	}
	return nil
}
