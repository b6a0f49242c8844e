package scenarios

import (
	"math"
	"slices"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/fluidsim/fluidsim/internal/input/spelling"
	"github.com/fluidsim/fluidsim/internal/input/units"
)

// section is a map with fixed keys, such as a node or a flow.
type section struct {
	r      *reader
	self   *value
	values map[string]*value
	// excused holds the keys whose absence has been reported in some way.
	excused map[string]bool
}

// canonical is the form in which keys and keywords are compared: Line-Rate is line_rate.
func canonical(key string) string {
	return strings.Map(func(c rune) rune {
		if c == '-' || c == ' ' {
			return '_'
		}
		return unicode.ToLower(c)
	}, key)
}

func index(step string) (int, bool) {
	i, err := strconv.Atoi(step)
	return i, err == nil && i >= 0
}

// otherNames are what other tools and the papers call our keys.
var otherNames = [][2]string{
	{"burst", "sigma"}, {"σ", "sigma"}, {"rate", "rho"}, {"ρ", "rho"}, {"π", "peak"}, {"peak_rate", "peak"},
	{"rate", "capacity"}, {"bandwidth", "capacity"}, {"c", "capacity"}, {"buffer_size", "buffer"}, {"delay", "latency"},
	{"prio", "priority"}, {"pcp", "priority"}, {"class", "priority"}, {"mtu", "max_packet"}, {"paths", "multicast"},
	{"route", "path"}, {"type", "source"}, {"copies", "count"}, {"n", "count"}, {"shaper", "shape"},
	{"packet_size", "packet"}, {"parameters", "params"}, {"metrics", "measure"}, {"links", "nodes"},
	{"version", "format"}, {"duration", "horizon"}, {"x", "against"}, {"y", "metric"},
}

// section reads a map that may hold these keys. An absent or empty value is an empty map.
func (r *reader) section(v *value, keys []string) section {
	s := section{r: r, self: v, values: map[string]*value{}, excused: map[string]bool{}}
	if !r.isMap(v, "a map with keys such as "+keys[0]) {
		for _, key := range keys {
			s.excused[key] = v != nil && r.failed[v]
		}
		return s
	}
	origins := map[string]*value{}
	for _, e := range v.entries {
		key := canonical(e.key.text)
		switch origin, seen := origins[key]; {
		case !slices.Contains(keys, key):
			s.reportUnknown(e.key, keys)
		case origin == e.origin:
			r.errorAt(e.key.at, "duplicate key %s, since case plays no part in keys; keep one", quote(e.key.text))
		case seen:
		case e.value.kind == null:
			origins[key] = e.origin
		default:
			origins[key], s.values[key] = e.origin, e.value
		}
	}
	return s
}

// isMap reports whether there are entries to read, and is an error unless v is a map or nothing.
func (r *reader) isMap(v *value, expected string) bool {
	if v == nil || v.kind == null || v.kind == blank {
		return false
	}
	if v.kind != mapping {
		r.fail(v, "expected %s, and this is %s", expected, v.describe())
	}
	return v.kind == mapping
}

func (s section) reportUnknown(key *value, keys []string) {
	name, _, unspaced := strings.Cut(canonical(key.text), ":")
	meant := spelling.Closest(name, keys)
	for _, other := range otherNames {
		if other[0] == name && slices.Contains(keys, other[1]) {
			meant = other[1]
		}
	}
	modelled := modelledInstead(name)
	if modelled != "" {
		meant = ""
	}
	s.excused[meant] = true
	switch {
	case modelled != "" && !unspaced:
		s.r.fail(key, "%s is not modelled; %s", quote(key.text), modelled)
	case unspaced:
		s.r.fail(key, "unknown key %s; put a space after the colon", quote(key.text))
	case meant != "":
		s.r.fail(key, "unknown key %s; did you mean %q?", quote(key.text), meant)
	default:
		s.r.fail(key, "unknown key %s; the keys here are %s", quote(key.text), strings.Join(keys, ", "))
	}
}

func (s section) has(key string) bool { return s.values[key] != nil }

// require reports each of the keys that is absent, and whether all are there.
func (s section) require(keys ...string) bool {
	complete := true
	for _, key := range keys {
		if s.has(key) {
			continue
		}
		if !s.excused[key] {
			s.r.errorAt(s.self.at, "%s is missing", key)
		}
		s.r.failed[s.self], s.excused[key], complete = true, true, false
	}
	return complete
}

// number is the value of a key in base units: the fallback if it is absent, NaN if it is wrong.
func (s section) number(key string, want units.Dimension, fallback float64) float64 {
	if !s.has(key) {
		return fallback
	}
	return s.r.number(s.values[key], key, want)
}

// needed is number for a key without a default.
func (s section) needed(key string, want units.Dimension) float64 {
	s.require(key)
	return s.number(key, want, math.NaN())
}

// limit is number for a key that is infinite unless given, and may say so.
func (s section) limit(key string, want units.Dimension) float64 {
	if s.says(key, "inf", ".inf", "+.inf", "infinity", "infinite", "∞", "unlimited", "none") {
		return math.Inf(1)
	}
	return s.number(key, want, math.Inf(1))
}

// says reports whether a key holds one of these words, and not a parameter of that name.
func (s section) says(key string, words ...string) bool {
	v := s.values[key]
	return v != nil && s.r.byName[v.text] == nil && slices.Contains(words, canonical(v.text))
}

func (s section) text(key string) string {
	v := s.values[key]
	if v == nil || v.kind == blank {
		return ""
	}
	if v.kind != scalar {
		s.r.fail(v, "%s must be text, and this is %s; put it in quotes", key, v.describe())
	}
	return v.text
}

// name is text that is fit to label something.
func (s section) name(key string) string {
	name, v := s.text(key), s.values[key]
	switch {
	case v == nil || s.r.failed[v]:
	case name == "":
		s.r.fail(v, "%s has no value", key)
	case utf8.RuneCountInString(name) > maxNameLength:
		s.r.fail(v, "%s is longer than the limit of %d characters", key, maxNameLength)
	case strings.ContainsFunc(name, unicode.IsControl):
		s.r.fail(v, "%s holds a line break or another control character", key)
	}
	return name
}

// choice is one of the words, or "" if the key is absent or wrong.
func (s section) choice(key string, words ...string) string {
	if !s.has(key) {
		return ""
	}
	given := s.name(key)
	squeeze := func(word string) string { return strings.ReplaceAll(canonical(word), "_", "") }
	for _, word := range words {
		if squeeze(word) == squeeze(given) {
			return word
		}
	}
	if v := s.values[key]; !s.r.failed[v] {
		s.r.fail(v, "unknown %s %s%s", key, quote(given), spelling.Hint(given, "choices", words))
	}
	return ""
}

func (s section) flag(key string) bool {
	v := s.values[key]
	if v == nil || slices.Contains([]string{"false", "no", "off"}, canonical(v.text)) {
		return false
	}
	if !slices.Contains([]string{"true", "yes", "on"}, canonical(v.text)) {
		s.r.fail(v, "%s must be true or false, and this is %s", key, v.describe())
	}
	return true
}

// items reads a list. An absent or empty value is an empty list.
func (r *reader) items(v *value, what string, limit int) []*value {
	switch {
	case v == nil || v.kind == blank || v.kind == null:
	case v.kind != list:
		r.fail(v, `%s must be a list, and this is %s; begin each entry with "- ", or put them in [ ]`, what, v.describe())
	case len(v.items) > limit:
		r.fail(v, "%s has %d entries, and the limit is %d", what, len(v.items), limit)
	default:
		return slices.DeleteFunc(slices.Clone(v.items), func(item *value) bool {
			isEmpty := item.kind == blank || item.kind == null
			if isEmpty {
				r.fail(item, "this entry of %s is empty; fill it in or remove it", what)
			}
			return isEmpty
		})
	}
	return nil
}

// oneOrMore reads a list for which a single value may stand.
func (r *reader) oneOrMore(v *value, what string, limit int) []*value {
	if v != nil && v.kind == scalar {
		return []*value{v}
	}
	return r.items(v, what, limit)
}

// hint is spelling.Hint, remembered because a sweep repeats its errors.
func (r *reader) hint(word, plural string, known func() []string) string {
	key := plural + " " + word
	if _, found := r.hints[key]; !found && !r.errors.full() {
		r.hints[key] = spelling.Hint(word, plural, known())
	}
	return r.hints[key]
}
