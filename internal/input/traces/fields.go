package traces

import "strings"

// delimiter separates fields. A space stands for any run of spaces and tabs.
type delimiter byte

// delimiters are in order of preference.
var delimiters = []delimiter{'\t', ';', '|', ',', ' '}

func (d delimiter) name() string {
	return map[delimiter]string{'\t': "tabs", ';': "semicolons", '|': "bars", ',': "commas", ' ': "spaces"}[d]
}

// splitter takes lines apart.
type splitter struct {
	delimiter
	joining
}

// joining is how readily the words of a date, which the delimiter may take apart, are made one field again.
type joining int

const (
	// joinISO leaves all but ISO 8601 in pieces.
	joinISO joining = iota
	// joinNeeded leaves the pieces that can be read as columns of their own, such as a date and a time of day.
	joinNeeded
	joinAll
)

func (s splitter) split(line string, into []string) []string {
	fields := s.delimiter.split(line, into)
	if s.delimiter == ' ' {
		fields = joinISODates(fields)
	}
	if s.joining != joinISO && (s.delimiter == ' ' || s.delimiter == ',') && strings.Contains(line, ":") {
		fields = s.joinWordyDates(fields)
	}
	return fields
}

// split appends the line's fields to into[:0], unquoted and trimmed, without
// empty fields at the end or a comment after them.
func (d delimiter) split(line string, into []string) []string {
	fields := into[:0]
	for line = d.skipPadding(line); line != ""; line = d.skipPadding(line) {
		var field string
		if d == ' ' && line[0] == '#' && !isSpreadsheetError(line) {
			break
		}
		field, line = d.cut(line)
		fields = append(fields, strings.TrimSpace(field))
	}
	for len(fields) > 0 && fields[len(fields)-1] == "" {
		fields = fields[:len(fields)-1]
	}
	return fields
}

// emptyAtEnd counts the fields that split leaves out.
func (d delimiter) emptyAtEnd(line string) int {
	if d == ' ' {
		return 0
	}
	return strings.Count(line[len(strings.TrimRight(line, string(d)+` "`)):], string(d))
}

func (d delimiter) skipPadding(line string) string {
	for line != "" && (line[0] == ' ' || line[0] == '\t' && d != '\t') {
		line = line[1:]
	}
	return line
}

// cut takes the first field from a line that is not empty.
func (d delimiter) cut(line string) (field, rest string) {
	quoted, line := cutQuoted(line)
	for i := range len(line) {
		if line[i] == byte(d) || d == ' ' && line[i] == '\t' {
			return quoted + line[:i], line[i+1:]
		}
	}
	line, _, _ = strings.Cut(line, " #")
	return quoted + line, ""
}

// cutQuoted takes a leading string in double quotes, inside which a quote is doubled.
func cutQuoted(line string) (quoted, rest string) {
	if line[0] != '"' {
		return "", line
	}
	for i, doubled := 1, false; i < len(line); i++ {
		switch {
		case line[i] != '"':
		case i+1 < len(line) && line[i+1] == '"':
			i, doubled = i+1, true
		case doubled:
			return strings.ReplaceAll(line[1:i], `""`, `"`), line[i+1:]
		default:
			return line[1:i], line[i+1:]
		}
	}
	return "", line
}

// endsInQuote reports whether a line opens a quoted field and does not close it.
func endsInQuote(line string) bool {
	for {
		i := strings.IndexByte(line, '"')
		if i < 0 {
			return false
		}
		if i > 0 && !strings.Contains(fieldEnds, line[i-1:i]) {
			line = strings.TrimLeft(line[i:], `"`)
			continue
		}
		_, rest := cutQuoted(line[i:])
		if len(rest) == len(line)-i {
			return true
		}
		line = rest
	}
}

// fieldEnds are the delimiters.
const fieldEnds = "\t;|, "

// isBlank is true of a spreadsheet's empty row too, and of a rule under a header.
func isBlank(line string) bool { return skipAny(line, " \t;,|\"-=+`\f") == "" }

// skipAny is strings.TrimLeft for ASCII marks, without the table that costs more than the search.
func skipAny(text, marks string) string {
	for text != "" && strings.IndexByte(marks, text[0]) >= 0 {
		text = text[1:]
	}
	return text
}

// cutComment returns what follows the mark of a comment line.
func cutComment(line string) (text string, isComment bool) {
	line = delimiter(' ').skipPadding(line)
	if strings.HasPrefix(line, "#") && !isSpreadsheetError(line) || strings.HasPrefix(line, "%") || strings.HasPrefix(line, "//") {
		return strings.TrimLeft(line, "#%/ "), true
	}
	return "", false
}

// isSpreadsheetError is true of a cell such as #DIV/0!, which is damage and not a comment.
func isSpreadsheetError(text string) bool {
	for _, mark := range []string{"#DIV/0!", "#N/A", "#NAME?", "#NULL!", "#NUM!", "#REF!", "#VALUE!"} {
		if strings.HasPrefix(text, mark) {
			return true
		}
	}
	return false
}
