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

// unitColumn finds a column of units that is named so, or that follows the sizes and has no name.
func (t *table) unitColumn(sizeColumn int) int {
	for column := range t.width() {
		if name := t.name(column); sizeColumn == noColumn || !hasWord(name, []string{"unit", "units"}) && (name != "" || column != sizeColumn+1) {
			continue
		}
		// B alone may as well be a type of video frame.
		values := slices.DeleteFunc(t.distinct(column), func(value string) bool { return value == "B" })
		if len(values) > 0 && !slices.ContainsFunc(values, func(value string) bool { return !isUnit(value, sizeUnitWords) }) {
			return column
		}
	}
	return noColumn
}

// checkUnit refuses a line whose size is in another unit than the first.
func (r *textReader) checkUnit(fields []string) error {
	first, this := fieldAt(r.table.rows[0], r.unitColumn), fieldAt(fields, r.unitColumn)
	if strings.TrimSuffix(first, "s") != strings.TrimSuffix(this, "s") {
		return fmt.Errorf(`the unit changes from "%s" to "%s"; write all sizes in one unit`, excerpt(first), excerpt(this))
	}
	return nil
}
