package docs

import (
	"regexp"
	"slices"
	"strconv"
	"strings"
)

// block is a fenced block of a page.
type block struct {
	line           int
	language, text string
	file           string
	slow           bool
}

var (
	fence    = regexp.MustCompile("(?ms)^((?:<!-- [^\n]* -->\n+)*)```(\\w*)\n(.*?)^```$")
	fileMark = regexp.MustCompile(`<!-- file: (\S+) -->`)
)

func blocks(page string) []block {
	var found []block
	for _, at := range fence.FindAllStringSubmatchIndex(page, -1) {
		marks := page[at[2]:at[3]]
		b := block{
			line: 1 + strings.Count(page[:at[3]], "\n"), language: page[at[4]:at[5]], text: page[at[6]:at[7]],
			slow: strings.Contains(marks, "<!-- slow -->"),
		}
		if mark := fileMark.FindStringSubmatch(marks); mark != nil {
			b.file = mark[1]
		}
		found = append(found, b)
	}
	return found
}

// prose is a page without its blocks.
func prose(page string) string { return fence.ReplaceAllString(page, "") }

// anchors names a page's headings as GitHub does.
func anchors(page string) (names []string) {
	for _, heading := range regexp.MustCompile(`(?m)^#+ (.*)$`).FindAllStringSubmatch(prose(page), -1) {
		name := regexp.MustCompile(`[^\pL\pN _-]`).ReplaceAllString(strings.ToLower(heading[1]), "")
		names = append(names, strings.ReplaceAll(name, " ", "-"))
	}
	return names
}

// command is a line of a console block, and what the page says that it does.
type command struct {
	text   string
	status int
	output []string
}

func commands(console string) []command {
	var found []command
	for line := range strings.SplitSeq(strings.ReplaceAll(console, "\\\n", " "), "\n") {
		if text, isCommand := strings.CutPrefix(line, "$ "); isCommand {
			text, comment, _ := strings.Cut(text, " # ")
			status, _ := strconv.Atoi(strings.TrimPrefix(comment, "exit "))
			found = append(found, command{text: strings.ReplaceAll(text, "go run ./cmd/fluidsim", "fluidsim"), status: status})
		} else if n := len(found); n > 0 {
			found[n-1].output = append(found[n-1].output, line)
		}
	}
	return found
}

var (
	word   = regexp.MustCompile(`(?:'[^']*'|"[^"]*"|[^\s'"])+`)
	quoted = regexp.MustCompile(`'([^']*)'|"([^"]*)"`)
)

// steps splits a command into words, and at each &&.
func (c command) steps() [][]string {
	steps := [][]string{nil}
	for _, w := range word.FindAllString(c.text, -1) {
		if w == "&&" {
			steps = append(steps, nil)
		} else {
			steps[len(steps)-1] = append(steps[len(steps)-1], quoted.ReplaceAllString(w, "$1$2"))
		}
	}
	return steps
}

// variable matches what may differ between machines and versions: numbers, and
// the choice of engine and kernel.
var variable = regexp.MustCompile(`\d+(\.\d+)?(e[-+]?\d+)?|engine (stepped|exact|two-level).*|avx512|avx2|neon|\bgo\b`)

func outline(line string) string {
	return strings.Join(strings.Fields(variable.ReplaceAllString(line, "#")), " ")
}

// firstMissing is the first shown line that the output lacks at or after its place.
func firstMissing(shown []string, output string) string {
	printed := strings.Split(output, "\n")
	for _, line := range shown {
		want := outline(line)
		if want == "" || want == "..." {
			continue
		}
		i := slices.IndexFunc(printed, func(p string) bool { return outline(p) == want })
		if i < 0 {
			return line
		}
		printed = printed[i+1:]
	}
	return ""
}
