package traces

import (
	"slices"
	"strconv"
	"strings"
)

// table is the shape of a text trace, as its first lines show it.
type table struct {
	splitter
	// rows are the sampled lines that have the usual number of fields.
	rows [][]string
	// regular counts the rows, and the lines that differ from them only in which of the last cells are empty.
	regular int
	// start is the position in the sample of the first row.
	start int
	// header names the columns, or is nil. Lines up to headerEnd are not records.
	header    []string
	headerEnd int
	// subheader is the line under the header, if that is no record. It may give the units.
	subheader []string
	// places name the columns whose values are different places to see the same traffic.
	places []string
}

func (t *table) width() int { return len(t.rows[0]) }

// findTable is nil if there are no numbers. Columns chosen by number may count the words of
// a date one by one, as scripts do, provided that they then find a time of day and a size.
func findTable(sample []line, o Options) *table {
	t := bestTable(sample, o, joinNeeded)
	if t == nil || !isDigits(o.TimeColumn) && !isDigits(o.SizeColumn) {
		return t
	}
	fits := func(t *table) bool {
		timeColumn, _, sizeColumn, err := t.chooseColumns(o)
		return err == nil && t.holds(timeColumn, isValue) && (o.Packet > 0 || t.holds(sizeColumn, isNumber))
	}
	if apart := bestTable(sample, o, joinISO); apart != nil && fits(apart) {
		timeColumn, _ := strconv.Atoi(o.TimeColumn)
		if !fits(t) || timeColumn > 1 && apart.width() > t.width() && apart.holds(timeColumn-1, isDate) && !t.holds(timeColumn-1, isDate) {
			return apart
		}
	}
	return t
}

// bestTable tries each delimiter, and keeps the one that yields the most records in lines of
// one width, or as many under a better header. In a trace of times only, lines such as "0,25"
// under a single name are one number and not two.
func bestTable(sample []line, o Options, dates joining) *table {
	timesOnly, wanted := o.Packet > 0, numberedFilter(o)
	var best *table
	bestScore := 0
	var splitters []splitter
	for _, d := range delimiters {
		if splitters = append(splitters, splitter{d, dates}); d == ',' && dates == joinNeeded {
			splitters = append(splitters, splitter{d, joinAll})
		}
	}
	for _, d := range splitters {
		t, score := tableWith(d, sample, wanted)
		// A delimiter that does not occur reads one column, as spaces do.
		if score == 0 || t.width() == 1 && d.delimiter != ' ' {
			continue
		}
		t.findHeader(sample)
		switch {
		case best == nil:
		case t.regular >= best.regular && t.hasKnownNames() && !best.hasKnownNames() && t.width() > 1:
		case timesOnly && t.width() == 1 && t.header != nil && best.header == nil:
		case score <= bestScore, t.regular <= best.regular && best.hasKnownNames() && !t.hasKnownNames():
			continue
		}
		best, bestScore = t, score
	}
	if best == nil && len(wanted) > 0 { // the lines wanted may come later
		o.Where = nil
		return bestTable(sample, o, dates)
	}
	return best
}

func (t *table) hasKnownNames() bool { return slices.ContainsFunc(t.header, isKnownName) }

func isKnownName(name string) bool {
	return namesTime(name) || namesSize(name) || rateUnitIn(name) != "" || gapSide(name) != ""
}

// isProse is true of a comment such as "sent at Mbps rates", which only mentions a rate or a gap.
func isProse(names []string) bool {
	return !slices.ContainsFunc(names, func(name string) bool { return hasWord(name, timeWords) || hasWord(name, sizeWords) }) &&
		slices.ContainsFunc(names, func(name string) bool { return !isKnownName(name) && !namesGap(name) })
}

func tableWith(d splitter, sample []line, wanted filter) (t *table, score int) {
	split := make([][]string, len(sample))
	values := make([]int, len(sample))
	scores := map[int]int{}
	width := 0
	for i, l := range sample {
		if _, isComment := cutComment(l.text); !isComment {
			split[i] = d.split(l.text, nil)
		}
		if split[i] != nil && wanted.keeps(split[i]) {
			values[i] = min(countValues(split[i]), 2) // a time and a size
			scores[len(split[i])] += values[i]
		}
		if values[i] > 0 && scores[len(split[i])] >= scores[width] {
			width = len(split[i])
		}
	}
	most := 0
	for i, fields := range split {
		if len(fields) == width {
			most = max(most, values[i])
		}
	}
	t = &table{splitter: d}
	var positions []int
	for i, fields := range split {
		if len(fields) == width && values[i] >= max(most, 1) {
			t.rows, positions = append(t.rows, fields), append(positions, i)
		}
	}
	// A title may hold a date and a number too, but not where the records have theirs.
	for len(t.rows) > 2 && !sameForms(t.rows[0], t.rows[1], most) && sameForms(t.rows[1], t.rows[2], most) {
		t.rows, positions = t.rows[1:], positions[1:]
	}
	if positions == nil {
		return t, 0
	}
	t.start, t.regular = positions[0], len(t.rows)
	cells := func(i int) int { return len(split[i]) + d.emptyAtEnd(sample[i].text) }
	for i, fields := range split {
		if len(fields) != width && values[i] >= most && cells(i) == cells(t.start) {
			t.regular++
		}
	}
	return t, most * t.regular
}

// form tells the sorts of value apart. It is "" for other text.
func form(field string) string {
	switch s, isStamp := parseStamp(field); {
	case isStamp && s.hasClock:
		return s.kind.String()
	case isStamp:
		return "a day"
	case isNumber(field):
		return plainNumber.String()
	case isSpan(field):
		return "an interval"
	}
	return ""
}

func isValue(field string) bool { return form(field) != "" }

// sameForms reports whether two rows have values of one form in so many columns.
func sameForms(a, b []string, columns int) bool {
	for i := range a {
		if isValue(a[i]) && form(a[i]) == form(b[i]) {
			columns--
		}
	}
	return columns <= 0
}

func countValues(fields []string) int {
	count := 0
	for _, field := range fields {
		if isValue(field) {
			count++
		}
	}
	return count
}

// findHeader looks above the first row for a line with a name for each column,
// and prefers one that names a time or a size. Only such a one can be a comment.
func (t *table) findHeader(sample []line) {
	var below []string
	for i, l := range slices.Backward(sample[:t.start]) {
		text, isComment := cutComment(l.text)
		// Zeek begins its lines of names and of types with a word that is no column.
		if strings.HasPrefix(l.text, "#types\t") {
			continue
		} else if strings.HasPrefix(l.text, "#fields\t") {
			_, text, _ = strings.Cut(text, "\t")
		}
		names := t.names(l.text)
		if isComment && (names == nil || names[0] != "#") {
			names = t.names(text)
		}
		if slices.ContainsFunc(names, isKnownName) && (!isComment || !isProse(names)) {
			t.header, t.subheader, t.headerEnd = names, below, i+1
			return
		}
		if names != nil && !isComment && t.header == nil {
			t.header, t.headerEnd = names, i+1
		}
		below = names
	}
}

var (
	wideGap       = pattern(`\s*[\t|;,]\s*|\s{2,}`)
	wordWithAside = pattern(`"[^"]*"|[^\s(\[]+(\s*[(\[][^)\]]*[)\]])?`)
)

// names splits a line into one name for each column, or returns nil.
func (t *table) names(text string) []string {
	text = strings.TrimRight(text, " \t")
	candidates := [][]string{t.split(text, nil), wideGap().Split(strings.TrimSpace(text), -1)}
	if t.delimiter == ' ' {
		// "time (s)" is one name, not two.
		candidates[0] = wordWithAside().FindAllString(text, -1)
	}
	candidates = append([][]string{t.joinNamesOfDate(candidates[0])}, candidates...)
	for _, names := range candidates {
		// Optional last columns may be empty in most rows.
		fits := len(names) == t.width() || len(names) > t.width() && t.delimiter != ' '
		if fits && countValues(names) == 0 {
			for i := range names {
				names[i] = strings.Trim(names[i], `"`)
			}
			return names
		}
	}
	return nil
}

// joinNamesOfDate makes one name of those, such as "date time", that stand above the words of one date.
func (t *table) joinNamesOfDate(names []string) []string {
	column, extra := slices.IndexFunc(t.rows[0], isDate), len(names)-t.width()
	if column < 0 || extra < 1 || extra > strings.Count(t.rows[0][column], string(t.delimiter)) {
		return nil
	}
	for _, name := range names[column : column+extra+1] {
		// Between spaces, any title has words to spare. Other delimiters leave names in any language.
		ofDate := namesTime(name) || hasWord(name, []string{"date", "weekday", "day", "month", "year", "zone", "tz"})
		if !ofDate && (t.delimiter == ' ' || isKnownName(name)) {
			return nil
		}
	}
	return slices.Replace(slices.Clone(names), column, column+extra+1, strings.Join(names[column:column+extra+1], " "))
}

// holds reports whether most rows have such a field in a column, which need not exist.
func (t *table) holds(column int, is func(string) bool) bool {
	count := 0
	for _, row := range t.rows {
		if is(fieldAt(row, column)) {
			count++
		}
	}
	return 2*count > len(t.rows)
}

func (t *table) columnsOf(is func(string) bool) (columns []int) {
	for column := range t.width() {
		if t.holds(column, is) {
			columns = append(columns, column)
		}
	}
	return columns
}
