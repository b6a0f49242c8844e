package traces

import (
	"fmt"
	"slices"
	"strconv"
	"strings"
)

// filter gives, for some columns, the values that a line may have there.
type filter map[int][]string

// cutCondition takes apart COLUMN=VALUE.
func cutCondition(condition string) (column, value string, ok bool) {
	column, value, ok = strings.Cut(condition, "=")
	column = strings.TrimSpace(column)
	return column, strings.TrimSpace(value), ok && column != ""
}

// numberedFilter has the conditions that need no header, and so can help to find the table.
func numberedFilter(o Options) filter {
	f := filter{}
	for _, condition := range o.Where {
		column, value, _ := cutCondition(condition)
		if number, err := strconv.Atoi(column); err == nil && number > 0 {
			f[number-1] = append(f[number-1], value)
		}
	}
	return f
}

func (t *table) filter(o Options) (f filter, err error) {
	f = filter{}
	for _, condition := range o.Where {
		name, value, _ := cutCondition(condition)
		// A last column may be empty in most lines, and still tell them apart.
		column := only(findName(t.header, name))
		if column == noColumn {
			if column, err = t.lookUp(name, o.name("where")); err != nil {
				return nil, err
			}
		}
		f[column] = append(f[column], value)
	}
	return f, nil
}

func (f filter) keeps(fields []string) bool {
	for column, values := range f {
		if !slices.Contains(values, fieldAt(fields, column)) {
			return false
		}
	}
	return true
}

// fieldAt is "" for the empty fields at the end of a line, which splitting drops.
func fieldAt(fields []string, column int) string {
	if column < 0 || column >= len(fields) {
		return ""
	}
	return fields[column]
}

// distinct lists the values of a column in the sampled rows.
func (t *table) distinct(column int) (values []string) {
	for _, row := range t.rows {
		if value := fieldAt(row, column); !slices.Contains(values, value) {
			values = append(values, value)
		}
	}
	return values
}

// checkEvents stops a simulator's log, which has a line for each thing that happens to a packet,
// from counting the packet that many times. A column of + and - alone may be a direction.
func (r *textReader) checkEvents() error {
	for column := range r.table.width() {
		marks := r.table.distinct(column)
		has := func(mark string) bool { return slices.Contains(marks, mark) }
		if r.filter[column] != nil || slices.ContainsFunc(marks, func(mark string) bool { return len(mark) != 1 }) {
			continue
		}
		sent := "+"
		if !has(sent) {
			sent = "s"
		}
		advice := fmt.Sprintf("keep one kind, as with %s %d=%s", r.options.name("where"), column+1, sent)
		switch {
		case has("+") && (has("-") && has("r") || r.table.name(column) == "event" && len(marks) > 1):
			return r.table.unclear("column %d tells events apart, and each packet would count once for each; %s", column+1, advice)
		case has(sent) && (has("-") || has("r")):
			r.warn("if column %d tells events apart, a packet counts once for each; %s", column+1, advice)
		}
	}
	return nil
}

// warnOfMixture tells of a column whose values are different places at which a packet may be seen.
func (r *textReader) warnOfMixture(name string) {
	column := only(findName(r.table.header, name))
	if column == noColumn || r.filter[column] != nil {
		return
	}
	if values := r.table.distinct(column); len(values) > 1 {
		r.warn("lines that differ in %q are taken together, so the same traffic may count twice; choose one, as with %s %s=%s",
			name, r.options.name("where"), name, excerpt(values[0]))
	}
}
