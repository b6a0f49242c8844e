package traces

import "strings"

// delimiter separates fields. A space stands for any run of spaces and tabs.
type delimiter byte

// delimiters are in order of preference.
var delimiters = []delimiter{'\t', ';', '|', ',', ' '}

func (d delimiter) String() string {
	return map[delimiter]string{'\t': "tabs", ';': "semicolons", '|': "bars", ',': "commas", ' ': "spaces"}[d]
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
	if d == ' ' {
		return joinDates(fields)
	}
	return fields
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
	for i := 1; i < len(line); i++ {
		switch {
		case line[i] != '"':
		case i+1 < len(line) && line[i+1] == '"':
			i++
		default:
			return strings.ReplaceAll(line[1:i], `""`, `"`), line[i+1:]
		}
	}
	return "", line
}

// isBlank is true of a spreadsheet's empty row too, and of a rule under a header.
func isBlank(line string) bool { return strings.TrimLeft(line, " \t;,|\"-=+`\f") == "" }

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
