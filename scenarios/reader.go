package scenarios

import (
	"fmt"
	"maps"
	"path/filepath"
	"slices"
	"strings"

	"github.com/fluidsim/fluidsim/internal/input/textfile"
)

// template is the part of a scenario that is the same at every point. Only its
// trace cache changes after read returns.
type template struct {
	file   string
	top    map[string]*value
	start  position
	params []*param
	byName map[string]*param
	swept  []*param
	traces traceCache
}

// reader evaluates a template and gathers what is wrong with it. Its methods
// report an error and go on with a placeholder, so that one pass finds them all.
type reader struct {
	*template
	errors, warnings messages
	// subject begins each message, as in `flow "video": `.
	subject string
	// sawUnit is whether a number with a unit was read. A trace has units too.
	sawUnit, sawTrace bool
	// bytesOverBits is how many more volumes were written in bytes than in bits.
	bytesOverBits int
	// bare is the warning for the first number that could have had a unit.
	bare  *message
	used  map[*param]bool
	hints map[string]string
	// countingPoints is set while the sweep itself is read, when no swept parameter has a value yet.
	countingPoints bool

	// The rest belongs to the point being read.
	choice map[*param]int
	fixed  map[*param]float64
	known  map[*param]*evaluation
	failed map[*value]bool
	rows   int
}

func newReader(t *template) *reader {
	r := &reader{template: t, used: map[*param]bool{}, hints: map[string]string{}, choice: map[*param]int{}}
	r.forget()
	return r
}

// forget drops what was worked out for a point.
func (r *reader) forget() {
	r.known, r.failed = map[*param]*evaluation{}, map[*value]bool{}
}

func (r *reader) errorAt(at position, format string, args ...any) {
	r.errors.add(at, topic(at, format, args), r.subject+fmt.Sprintf(format, args...), nil)
}

func (r *reader) warnAt(at position, format string, args ...any) {
	r.warnings.add(at, topic(at, format, args), "warning: "+r.subject+fmt.Sprintf(format, args...), nil)
}

// topic is what a message says apart from its numbers, which vary between points.
func topic(at position, format string, args []any) string {
	if len(args) > 0 {
		if first, isText := args[0].(string); isText {
			return format + first
		}
	}
	if at == (position{}) {
		return fmt.Sprintf(format, args...)
	}
	return format
}

// fail reports an error in a value, unless the value is known to be faulty.
func (r *reader) fail(v *value, format string, args ...any) {
	if r.failed[v] = true; v.kind != faulty {
		r.errorAt(v.at, format, args...)
	}
}

// about sets the subject of messages until the returned function is called.
func (r *reader) about(subject string) (restore func()) {
	old := r.subject
	r.subject = subject
	return func() { r.subject = old }
}

// quote shows a user's text in a message, safely and at a readable length.
func quote(text string) string {
	const longest = 60
	if letters := []rune(text); len(letters) > longest {
		text = string(letters[:longest]) + "…"
	}
	return fmt.Sprintf("%q", text)
}

var topKeys = []string{"format", "name", "description", "params", "sweep", "nodes", "flows", "measure", "run", "targets", "bounds", "plots"}

// read gives a scenario whenever its faults are only ErrOverloaded or ErrCountNotWhole.
func read(path string, data []byte, set Overrides) (*Scenario, Errors) {
	if err := textfile.CheckSize(data, maxFileSize); err != nil {
		return nil, Errors{{File: path, Message: err.Error()}}
	}
	text, err := textfile.Decode(data)
	if err != nil {
		return nil, Errors{{File: path, Line: 1, Column: 1, Message: err.Error()}}
	}
	r := newReader(&template{file: path})
	s := &Scenario{File: path, Source: text, template: r.template}
	if offset, guessed := textfile.FirstGuess(data); guessed {
		r.warnAt(offsetPosition(text, offset), textfile.Guessed)
	}
	if root := r.parseYAML(text); root != nil {
		if tree := r.buildTree(root); tree != nil {
			r.readScenario(s, tree, set)
		}
	}
	s.Warnings = r.warnings.list(path).lines()
	return s, r.errors.list(path)
}

func (r *reader) readScenario(s *Scenario, tree *value, set Overrides) {
	s.Set = maps.Clone(set)
	if !r.isScenario(tree) {
		return
	}
	top := r.section(withoutAnchorHolders(tree), topKeys)
	top.require("nodes", "flows")
	r.top, r.start = top.values, tree.at
	s.Name = strings.TrimSuffix(filepath.Base(r.file), filepath.Ext(r.file))
	if top.has("name") {
		s.Name = top.name("name")
	}
	s.Description = top.text("description")

	r.readParams(r.top["params"])
	r.readSweep(r.top["sweep"], set)
	s.Points = r.sweep(tree.size)
	if len(s.Points) == 0 {
		return
	}
	s.Params = r.listParams()
	s.Plots = r.readPlots(r.top["plots"], s.Points)
	for _, p := range r.swept {
		s.Swept = append(s.Swept, p.name)
	}
	r.checkParamsAreUsed()
	if r.sawUnit && r.bare != nil {
		r.warnAt(r.bare.at, "%s", r.bare.text)
	}
	s.Units, s.Bytes = r.sawUnit || r.sawTrace, r.bytesOverBits > 0
}

// isScenario turns away a file in which every key would be a separate error.
func (r *reader) isScenario(tree *value) bool {
	format := tree.child("format")
	switch {
	case tree.kind != mapping:
		r.fail(tree, "a scenario is a map with the keys nodes and flows, and this is %s%s", tree.describe(), importHint(tree))
	case tree.child("servers") != nil && tree.child("nodes") == nil:
		r.errorAt(tree.at, "this looks like a Saihu network; turn it into a scenario with fluidsim import")
	case tree.child("points") != nil && tree.child("nodes") == nil:
		r.errorAt(tree.at, "this looks like the results of a run, not a scenario")
	case format != nil && r.whole(format, "format", 1, 1<<30) > Format:
		r.fail(format, "the scenario has format %s, and this version of fluidsim reads up to format %d; upgrade it", format.text, Format)
	default:
		return true
	}
	return false
}

func importHint(tree *value) string {
	if strings.HasPrefix(tree.text, "<") {
		return "; turn a WOPANet XML network into a scenario with fluidsim import"
	}
	return ""
}

// withoutAnchorHolders drops the top-level keys that are there for editors, or
// only to hold anchors.
func withoutAnchorHolders(tree *value) *value {
	kept := *tree
	kept.entries = slices.DeleteFunc(slices.Clone(tree.entries), func(e entry) bool {
		key := canonical(e.key.text)
		// The first release had no bounds, so a file may use that name for its anchors.
		known := slices.Contains(topKeys, key) && (key != "bounds" || slices.ContainsFunc(e.value.items, hasFormula))
		return !known && (key == "$schema" || strings.HasPrefix(key, "x_") || holdsAnchors(e.value))
	})
	return &kept
}

func hasFormula(v *value) bool { return v.child("formula") != nil }

func holdsAnchors(v *value) bool {
	parts := slices.Clone(v.items)
	for _, e := range v.entries {
		parts = append(parts, e.value)
	}
	return v.aliased || slices.ContainsFunc(parts, func(part *value) bool { return part.aliased }) &&
		!slices.ContainsFunc(parts, func(part *value) bool { return !part.anchored })
}
