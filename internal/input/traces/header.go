package traces

import (
	"regexp"
	"slices"
	"strings"
	"sync"
)

var (
	momentWords = []string{"time", "times", "timestamp", "timestamps", "datetime", "t", "ts", "epoch", "arrival"}
	timeWords   = append([]string{"second", "seconds"}, momentWords...)
	sizeWords   = []string{"size", "sizes", "len", "length", "bytes", "octets", "bits", "volume"}
	// gapWords mark the time since the last record, which would read as a time out of order.
	gapWords  = []string{"delta", "dt", "gap", "iat", "inter", "interarrival", "interval", "duration"}
	rateWords = append([]string{"rate", "irate", "bitrate", "datarate"}, looseRateWords...)
	// looseRateWords are also said of the volume of an interval.
	looseRateWords = []string{"throughput", "goodput", "tput", "bandwidth", "bw"}
	// stockWords mark a size that is held somewhere, and is no traffic.
	stockWords = []string{"queue", "backlog", "buffer", "window", "cwnd"}
	countWords = []string{"packets", "pkts", "frames", "pps"}

	timeUnitWords = unitSpellings(
		map[string]string{"": "", "m": "m milli", "u": "u µ μ micro", "n": "n nano"},
		map[string]string{"s": "s sec secs second seconds"},
		map[string]string{"min": "min mins minute minutes", "h": "h hr hrs hour hours", "days": "days"})
	sizeUnitWords = unitSpellings(
		map[string]string{"": "", "k": "k kilo", "M": "m mega", "G": "g giga", "T": "tera", "Ki": "ki kibi", "Mi": "mi mebi", "Gi": "gi gibi"},
		map[string]string{"bit": "bit bits", "B": "byte bytes octets"},
		map[string]string{"KiB": "kib", "MiB": "mib", "GiB": "gib", "TiB": "tib", "Tbit": "tbit tbits", unclearUnit: "kb mb gb"})
)

// unitSpellings gives the symbol for each word: every prefix before every unit, and the others alone.
// Each argument lists the spellings of its symbols.
func unitSpellings(prefixes, units, others map[string]string) map[string]string {
	symbols := map[string]string{}
	add := func(prefix, before string, units map[string]string) {
		for symbol, words := range units {
			for word := range strings.FieldsSeq(words) {
				symbols[before+word] = prefix + symbol
			}
		}
	}
	for prefix, words := range prefixes {
		for word := range strings.SplitSeq(words, " ") {
			add(prefix, word, units)
		}
	}
	add("", "", others)
	return symbols
}

// unclearUnit stands for one that people use in several senses, such as for bits and for bytes.
const unclearUnit = "?"

var (
	camelHump = pattern(`(\p{Ll}{2})(\p{Lu})`)
	letters   = pattern(`\pL+`)
	// loosePrefix is one that stands apart from its unit, as in MilliSeconds.
	loosePrefix = pattern(`(milli|micro|nano|kilo|mega|giga|tera) (sec|bit|byte)`)
	// secondUnit follows the unit of the numbers, and names their fraction or origin: "sec.usec", "seconds past the hour".
	secondUnit = pattern(`(?i)(\bs|sec(?:ond)?s?)(?:\.(?:[muµμn]s|milli|micro|nano)\pL*|[ _](?:of|past|since|after|into)[ _](?:the[ _])?(?:hour|minute))`)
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

// namesTime is false of "packets per second".
func namesTime(name string) bool {
	return hasWord(name, timeWords) && !namesGap(name) && rateUnitIn(name) == "" && !hasWord(name, []string{"per"})
}

func namesSize(name string) bool {
	return hasWord(name, sizeWords) && !namesRate(name) && !hasWord(name, stockWords)
}

func namesGap(name string) bool { return hasWord(name, gapWords) || gapSide(name) != "" }
func namesCount(name string) bool {
	return hasWord(name, countWords) && !hasWord(name, sizeWords) && !namesRate(name) && unitIn(name, sizeUnitWords) == ""
}

// namesRate is false of "throughput (bytes)", which is a volume.
func namesRate(name string) bool {
	return rateUnitIn(name) != "" || hasWord(name, rateWords) && !hasWord(name, sizeWords) && unitIn(name, sizeUnitWords) == ""
}

var (
	gapAfter  = pattern(`(to|until|till|before)(the)?next`)
	gapBefore = pattern(`(since|from|after)(the)?(last|prev)|inter(arrival|packet|frame|departure)`)
)

// gapSide is the side of its record on which a name puts a gap, or "".
func gapSide(name string) string {
	switch joined := strings.Join(words(name), ""); {
	case gapAfter().MatchString(joined):
		return after
	case gapBefore().MatchString(joined), hasWord(name, []string{"delta", "dt", "iat"}):
		return before
	}
	return ""
}

// rateUnit matches Mbps, kbit/s, MB_s, bytes_per_second and the like, but not the 500kbps of a label.
var (
	rateUnit  = pattern(`(?i)(?:^|[^\pL\d])((?:[kmg]i?|kilo|mega|giga)?)[ _]?(?:(b|bits?|bytes?|octets) ?(?:/ ?(?:1 )?|[ _]?per[ _]?|[-._]p?)(?:s|secs?|second)|(b|bit|byte)ps)(?:$|[^\pL])`)
	wordStart = pattern(`^([rt]x)|(\p{Ll}{2})(\p{Lu})`)
)

// rateUnitIn is the unit of rate that a column's name mentions, or "".
func rateUnitIn(name string) string {
	found := rateUnit().FindStringSubmatch(wordStart().ReplaceAllString(name, "$1$2 $3"))
	if found == nil {
		return ""
	}
	prefix, what := strings.ToUpper(found[1][:min(1, len(found[1]))]), found[2]+found[3]
	if len(found[1]) == len("Ki") {
		prefix += "i"
	}
	switch {
	case what == "B" && name == strings.ToUpper(name):
		return unclearUnit
	case what == "b" || strings.HasPrefix(strings.ToLower(what), "bit"):
		return strings.Replace(prefix+"bit/s", "Kb", "kb", 1)
	case found[1] == "K": // 1000 bytes to some, and 1024 to others
		return unclearUnit
	}
	return strings.Replace(prefix+"B/s", "KB", "kB", 1)
}

// unitIn is the unit that a column's name mentions, or "".
func unitIn(name string, unitWords map[string]string) string {
	name = secondUnit().ReplaceAllString(name, "$1")
	for _, word := range slices.Backward(words(loosePrefix().ReplaceAllString(strings.Join(words(name), " "), "$1$2"))) {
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
