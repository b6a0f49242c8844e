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

// These begin or end the words of a key that could add to a delay.
var (
	// orderWords are about the order of service, or about more traffic or time than a flow's arrival curve and path give.
	orderWords = []string{
		"prio", "priority", "weight", "quantum", "slope", "credit", "gate", "cbs", "gcl", "shap", "shaper", "sched", "policy", "regulat", "preempt",
		"replica", "redundan", "count", "overhead", "propagation",
	}
	// classWords could stand for a priority.
	classWords  = []string{"class", "pcp"}
	packetWords = []string{"packet", "payload", "frame", "mtu"}

	delayingWords = slices.Concat(orderWords, classWords, packetWords, []string{
		"delay", "latency", "latencies", "jitter", "burst", "rate", "bandwidth", "capacity", "speed", "curve", "period", "interval", "gap", "preamble",
	})
)

func speaksOf(key string, words []string) bool {
	for _, part := range strings.FieldsFunc(key, func(c rune) bool { return !unicode.IsLetter(c) }) {
		if slices.ContainsFunc(words, func(word string) bool { return strings.HasPrefix(part, word) || strings.HasSuffix(part, word) }) {
			return true
		}
	}
	return false
}

// checkKeys refuses an unknown key that could add to a delay, and warns of the others,
// all of which Saihu skips in silence.
func (l *log) checkKeys(e *element, known ...string) { l.checkKeysFor(delayingWords, e, known) }

// checkFlowKeys is checkKeys for a flow with an arrival curve. That limits all that the
// flow sends, so a period, a rate or a required latency beside it can add nothing.
func (l *log) checkFlowKeys(e *element, known ...string) {
	if e.field("priority") != nil {
		l.checkKeysFor(orderWords, e, known)
	} else {
		l.checkKeysFor(slices.Concat(orderWords, classWords), e, known)
	}
}

// refuseUnreadPackets is for a flow whose packets hold up a higher priority, and have no known length.
func (l *log) refuseUnreadPackets(flow *element) {
	for _, field := range flow.fields {
		if speaksOf(field.key, packetWords) && !strings.HasPrefix(field.key, "min") && !isNothing(field) {
			l.fail(field, "%.60q is not read, and a higher priority waits for this flow's longest packet; give that as max_packet_length, "+
				"or in XML as maximum-packet-size", field.key)
		}
	}
}

func (l *log) checkKeysFor(refused []string, e *element, known []string) {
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
			l.reportUnknown(field, known, refused)
		}
		seen[field.key] = true
	}
}

func isNothing(field *element) bool {
	number, _ := splitUnit(field.text)
	x, err := strconv.ParseFloat(number, 64)
	return field.kind == scalar && (err == nil && x == 0 || slices.Contains([]string{"", "false", "none"}, strings.ToLower(field.text)))
}

func (l *log) reportUnknown(field *element, known, refused []string) {
	switch meant := spelling.Closest(field.key, known); {
	case meant != "" && !slices.Contains(idleKeys, meant) && !isNothing(field):
		l.fail(field, "unknown key %.60q; did you mean %q?", field.key, meant)
	case !isNothing(field) && speaksOf(field.key, refused):
		l.fail(field, "%.60q is not modelled, and without it the bounds could be too low; remove it if it adds no delay", field.key)
	case !l.ignored[field.key]:
		if l.ignored == nil {
			l.ignored = map[string]bool{}
		}
		l.ignored[field.key] = true
		l.warn(field, "the unknown key %.60q is ignored", field.key)
	}
}
