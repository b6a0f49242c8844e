package saihu

import (
	"slices"
	"strconv"
	"strings"

	"github.com/fluidsim/fluidsim/internal/input/units"
)

// keyword is the form in which the words of either format are compared.
func keyword(word string) string {
	return strings.NewReplacer("-", "_", " ", "_", "&", "AND").Replace(strings.ToUpper(word))
}

func isFIFO(word string) bool {
	return slices.Contains([]string{"FIFO", "FIRST_IN_FIRST_OUT"}, keyword(word))
}

// isModelledOrder reports whether a word means FIFO within each priority.
func isModelledOrder(word string) bool {
	return isFIFO(word) || slices.Contains([]string{"SP", "STATIC_PRIORITY", "STRICT_PRIORITY"}, keyword(word))
}

func (l *log) refuseArbitrary(e *element) {
	l.fail(e, "ARBITRARY multiplexing is not modelled: fluidsim's queues are FIFO within a priority, and its bounds would be too low "+
		"for another order of service; declare FIFO if that is what the network does")
}

// addOption takes a word of analysis_option or of technology.
func (l *log) addOption(net *network, e *element, option string) {
	switch word := keyword(option); word {
	case "PK":
		net.packetizer = e
	case "IS", "PD", "":
	case "CEIL", "MOH", "TDMI":
		net.analysisOptions = append(net.analysisOptions, word)
	case "ARBITRARY":
		l.refuseArbitrary(e)
	default:
		if !isModelledOrder(word) {
			l.fail(e, "the option %.60q is not modelled, and without it the bounds could be too low; remove it if it adds no delay", option)
		}
	}
}

// readPriorities takes Low, High or a whole number, as xTFA does, and 0 for none.
// Any other word will do only if all flows have it, so that it orders nothing.
func (l *log) readPriorities(flows []flow) {
	differ := slices.ContainsFunc(flows, func(f flow) bool { return f.origin.textOf("priority") != flows[0].origin.textOf("priority") })
	for i, f := range flows {
		e := f.origin.field("priority")
		switch number, err := strconv.ParseInt(strings.TrimSuffix(f.origin.textOf("priority"), ".0"), 10, 16); {
		case e == nil || keyword(e.text) == "LOW":
		case keyword(e.text) == "HIGH":
			flows[i].priority = 1
		case err == nil:
			flows[i].priority = int(number)
		case differ || e.kind != scalar:
			l.fail(e, "a priority is Low, High or a small whole number, and this is %.60q", e.text)
		}
	}
}

// deadline is 0 if there is none.
func (l *log) deadline(e *element, bareUnit string) float64 {
	if e == nil || e.kind == scalar && slices.Contains([]string{"", "NONE", "INF", "INFINITY", "-1"}, strings.ToUpper(e.text)) {
		return 0
	}
	return l.quantity(e, units.Time, bareUnit)
}
