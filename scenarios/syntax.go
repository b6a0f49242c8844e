package scenarios

import (
	"encoding/json"
	"errors"
	"io"
	"regexp"
	"strconv"
	"strings"
	"unicode"

	"gopkg.in/yaml.v3"

	"github.com/fluidsim/fluidsim/internal/input/textfile"
)

// parseYAML is the root of the text's only document, or nil after an error.
func (r *reader) parseYAML(text string) (root *yaml.Node) {
	// The YAML library spends some 200 bytes on a value, so count before it does.
	separators := strings.Count(text, "- ") + strings.Count(text, "-\n") + strings.Count(text, "? ") + strings.Count(text, "?\n")
	for _, mark := range []string{",", ":", "[", "{"} {
		separators += strings.Count(text, mark)
	}
	if separators > maxValues {
		r.errorAt(position{1, 1}, "the file has more than the limit of %d values", maxValues)
		return nil
	}
	text = tidy(text)
	decoder := yaml.NewDecoder(strings.NewReader(text))
	for {
		var document yaml.Node
		err := decoder.Decode(&document)
		switch {
		case errors.Is(err, io.EOF) && root == nil:
			r.errorAt(position{1, 1}, "the file is empty; a scenario needs nodes and flows")
			return nil
		case errors.Is(err, io.EOF):
			return root
		case err != nil:
			r.explainSyntax(text, err)
			return nil
		case document.Content[0].Tag == "!!null" && document.Content[0].Value == "":
		case root != nil:
			r.errorAt(position{document.Line, document.Column},
				"a second document begins here; a file holds one scenario, so remove the --- or split the file")
			return root
		default:
			root = document.Content[0]
		}
	}
}

// tidy removes what YAML would stumble over though its meaning is plain, and
// moves nothing to another line.
func tidy(text string) string {
	isJSON := json.Valid([]byte(text))
	var tidied strings.Builder
	for line := range strings.Lines(text) {
		line = strings.TrimRight(line, " \t\n")
		if isJSON || strings.HasPrefix(strings.TrimLeft(line, " \t"), "#") {
			line = strings.ReplaceAll(line, "\t", " ")
		}
		if strings.HasPrefix(line, "%YAML") {
			// The library refuses any version but 1.1. Values are read here from their text, alike in both.
			line = strings.Replace(line, "1.2", "1.1", 1)
		}
		tidied.WriteString(line + "\n")
	}
	if isJSON && strings.Contains(text, `\`) {
		return unescapeJSON(tidied.String())
	}
	return tidied.String()
}

// unescapeJSON writes out the escapes that the YAML library lacks: \/ and \ud83d\ude00.
func unescapeJSON(text string) string {
	escapes := regexp.MustCompile(`\\\\|\\/|(?i:\\ud[89ab][0-9a-f]{2}\\ud[c-f][0-9a-f]{2})`)
	return escapes.ReplaceAllStringFunc(text, func(escape string) string {
		var letter string
		if escape == `\\` || json.Unmarshal([]byte(`"`+escape+`"`), &letter) != nil {
			return escape
		}
		return letter
	})
}

// explainSyntax turns the library's error, which has at best a line, into a
// place and a cause in the user's terms.
func (r *reader) explainSyntax(text string, err error) {
	cause, line := strings.TrimPrefix(err.Error(), "yaml: "), 1
	if rest, ok := strings.CutPrefix(cause, "line "); ok {
		number, after, _ := strings.Cut(rest, ": ")
		line, _ = strconv.Atoi(number)
		cause = after
		if strings.HasPrefix(cause, "did not find expected") && !strings.Contains(cause, "alphabetic") {
			line++ // The library's parser counts lines from 0, and its scanner from 1.
		}
	}
	if at, found := indentingTab(text); found {
		r.errorAt(at, "this line is indented with a tab, which YAML does not allow; indent with spaces")
		return
	}
	has := func(part string) bool { return strings.Contains(cause, part) }
	at, remedy := lineStart(text, line), ""
	slashComment := regexp.MustCompile(`(?m)^ *//`).FindStringIndex(text)
	switch {
	case strings.HasPrefix(strings.TrimSpace(text), "```"):
		remedy = "remove the Markdown fences around the scenario"
	case slashComment != nil:
		at, remedy = offsetPosition(text, slashComment[1]-2), "a comment begins with #, not //"
	case has("exceeded max depth"):
		r.errorAt(at, "lists and maps are nested deeper than the limit of %d", maxNesting)
		return
	case has("unknown anchor"):
		name := strings.TrimSuffix(strings.TrimPrefix(cause, "unknown anchor '"), "' referenced")
		at, remedy = offsetPosition(text, strings.Index(text, "*"+name)), "define it with & before this place"
	case has("control characters"):
		at = offsetPosition(text, strings.IndexFunc(text, func(c rune) bool { return unicode.IsControl(c) && c != '\n' && c != '\t' }))
	case has("',' or"):
		remedy = "a comma or a closing bracket is missing, in the list or map that begins here"
	case has("node content"):
		remedy = "a value or a closing bracket is missing"
	case has("mapping values are not allowed"):
		remedy = `check the indentation, and put text that holds ": " in quotes`
	case has("expected key"), has("'-' indicator"):
		remedy = "check the indentation of the block that begins here"
	case has("expected ':'"):
		remedy = "a key needs a colon and a space after it"
	case has("end of stream"):
		remedy = "a closing quote is missing"
	case has("cannot start any token"):
		remedy = "use spaces for tabs, and put text that begins with a sign such as % or @ in quotes"
	case has("escape"), has("hexdecimal"):
		remedy = "write a path with / or in single quotes"
	}
	if remedy != "" {
		cause += "; " + remedy
	}
	r.errorAt(at, "not valid YAML: %.200s", cause)
}

func indentingTab(text string) (at position, found bool) {
	for line := range strings.Lines(text) {
		at.line++
		if rest := strings.TrimLeft(line, " -"); strings.HasPrefix(rest, "\t") {
			return position{at.line, len(line) - len(rest) + 1}, true
		}
	}
	return at, false
}

// lineStart is the first letter of a line, or of the last line if there are fewer.
func lineStart(text string, number int) position {
	at := position{0, 1}
	for line := range strings.Lines(text) {
		at = position{at.line + 1, len(line) - len(strings.TrimLeft(line, " ")) + 1}
		if at.line >= number {
			break
		}
	}
	return at
}

func offsetPosition(text string, offset int) position {
	line, column := textfile.Position(text, offset)
	return position{line, column}
}
