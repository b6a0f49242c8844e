package traces

import (
	"regexp"
	"slices"
	"strings"
	"sync"
)

var (
	timeWords = []string{"time", "times", "timestamp", "timestamps", "datetime", "t", "ts", "epoch", "arrival", "seconds"}
	sizeWords = []string{"size", "sizes", "len", "length", "bytes", "octets", "bits", "volume"}
	// gapWords mark the time since the last record, which would read as a time out of order.
	gapWords = []string{"delta", "dt", "gap", "iat", "inter", "interarrival", "interval", "duration"}

	timeUnitWords = map[string]string{
		"s": "s", "sec": "s", "secs": "s", "seconds": "s",
		"ms": "ms", "msec": "ms", "millis": "ms", "milliseconds": "ms",
		"us": "us", "µs": "us", "μs": "us", "usec": "us", "micros": "us", "microseconds": "us",
		"ns": "ns", "nsec": "ns", "nanos": "ns", "nanoseconds": "ns",
		"min": "min", "minutes": "min", "h": "h", "hours": "h",
	}
	sizeUnitWords = map[string]string{
		"byte": "B", "bytes": "B", "octets": "B", "bit": "bit", "bits": "bit",
		"kbit": "kbit", "kbits": "kbit", "mbit": "Mbit", "mbits": "Mbit", "kib": "KiB", "mib": "MiB",
		"kbytes": "kB", "kilobytes": "kB", "megabytes": "MB",
		"kb": unclearUnit, "mb": unclearUnit, "gb": unclearUnit,
	}
)

// unclearUnit stands for one that people use for bits and for bytes.
const unclearUnit = "?"

var (
	camelHump = pattern(`(\p{Ll}{2})(\p{Lu})`)
	letters   = pattern(`\pL+`)
)

// pattern compiles on first use, so that commands that read no trace do not pay for it.
func pattern(expression string) func() *regexp.Regexp {
	return sync.OnceValue(func() *regexp.Regexp { return regexp.MustCompile(expression) })
}

// words splits a name such as "frame.time_epoch" or "sizeBytes", in lower case.
func words(name string) []string {
	return letters().FindAllString(strings.ToLower(camelHump().ReplaceAllString(name, "$1 $2")), -1)
}

func hasWord(name string, among []string) bool {
	return slices.ContainsFunc(words(name), func(word string) bool { return slices.Contains(among, word) })
}

func namesTime(name string) bool { return hasWord(name, timeWords) && !namesGap(name) }
func namesSize(name string) bool { return hasWord(name, sizeWords) }
func namesGap(name string) bool  { return hasWord(name, gapWords) }

// unitIn is the unit that a column's name mentions, or "".
func unitIn(name string, unitWords map[string]string) string {
	for _, word := range slices.Backward(words(name)) {
		if unit, ok := unitWords[word]; ok {
			return unit
		}
	}
	return ""
}

// findName returns the columns with that name, in any case and with or without
// a unit in brackets.
func findName(header []string, name string) []int {
	var exact, bare []int
	for column, have := range header {
		if strings.EqualFold(have, name) {
			exact = append(exact, column)
		}
		if i := strings.IndexAny(have, "(["); i > 0 && strings.EqualFold(strings.TrimSpace(have[:i]), name) {
			bare = append(bare, column)
		}
	}
	if exact != nil {
		return exact
	}
	return bare
}
