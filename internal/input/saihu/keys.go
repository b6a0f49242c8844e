package saihu

import (
	"slices"
	"strconv"
	"strings"
	"unicode"

	"github.com/fluidsim/fluidsim/internal/input/spelling"
)

// idleKeys are known, and play no part in any delay.
var idleKeys = []string{
	"name", "path_name", "x", "y", "mode", "x-type", "shortest-path-policy", "min_packet_length", "min-payload", "analysis_options",
}

// delayingWords begin or end the words of a key that is about time, traffic or the order of service.
var delayingWords = []string{
	"delay", "latency", "latencies", "jitter", "overhead", "burst", "rate", "bandwidth", "capacity", "speed", "curve", "period", "packet", "payload",
	"prio", "priority", "weight", "quantum", "slope", "credit", "gate", "shap", "shaper", "sched", "policy", "regulat", "preempt", "replica", "redundan", "count",
}

func soundsDelaying(key string) bool {
	for _, part := range strings.FieldsFunc(key, func(c rune) bool { return !unicode.IsLetter(c) }) {
		if slices.ContainsFunc(delayingWords, func(word string) bool { return strings.HasPrefix(part, word) || strings.HasSuffix(part, word) }) {
			return true
		}
	}
	return false
}

// checkKeys refuses an unknown key that could add to a delay, and warns of the others,
// all of which Saihu skips in silence.
func (l *log) checkKeys(e *element, known ...string) {
	if e == nil {
		return
	}
	if e.kind != object {
		l.fail(e, "expected an object with keys such as %q", known[0])
	}
	seen := map[string]bool{}
	for _, field := range e.fields {
		if seen[field.key] {
			l.fail(field, "duplicate key %.60q; keep one", field.key)
		} else if !slices.ContainsFunc(known, func(key string) bool { return strings.EqualFold(key, field.key) }) && !l.errors.full() {
			l.reportUnknown(field, known)
		}
		seen[field.key] = true
	}
}

func (l *log) reportUnknown(field *element, known []string) {
	number, _ := splitUnit(field.text)
	x, err := strconv.ParseFloat(number, 64)
	isNothing := field.kind == scalar && (err == nil && x == 0 || slices.Contains([]string{"", "false", "none"}, strings.ToLower(field.text)))
	switch meant := spelling.Closest(field.key, known); {
	case meant != "" && !slices.Contains(idleKeys, meant) && !isNothing:
		l.fail(field, "unknown key %.60q; did you mean %q?", field.key, meant)
	case !isNothing && soundsDelaying(field.key):
		l.fail(field, "%.60q is not modelled, and without it the bounds could be too low; remove it if it adds no delay", field.key)
	case !l.ignored[field.key]:
		if l.ignored == nil {
			l.ignored = map[string]bool{}
		}
		l.ignored[field.key] = true
		l.warn(field, "the unknown key %.60q is ignored", field.key)
	}
}
