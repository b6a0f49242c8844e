package units

import (
	"fmt"
	"maps"
	"math"
	"slices"
	"strconv"
	"strings"
	"sync"
)

// unit is factor·10^exponent base units. The exponent is kept apart so that
// 1.1 Mbit is exactly the number 1.1e6.
type unit struct {
	factor    float64
	exponent  int
	dimension Dimension
}

func (u unit) of(value float64) float64 { return Shift(value, u.exponent) * u.factor }

func (u unit) per(time unit) unit {
	return unit{u.factor / time.factor, u.exponent - time.exponent, u.dimension.times(time.dimension, -1)}
}

// Shift is value·10^exponent, got by moving the decimal point of its shortest
// form, so that it adds no rounding error of its own.
func Shift(value float64, exponent int) float64 {
	if exponent == 0 || math.IsInf(value, 0) || math.IsNaN(value) {
		return value
	}
	digits, power, _ := strings.Cut(strconv.FormatFloat(value, 'e', -1, 64), "e")
	old, _ := strconv.Atoi(power)
	// The only possible error is overflow, for which ParseFloat returns ±Inf.
	shifted, _ := strconv.ParseFloat(digits+"e"+strconv.Itoa(old+exponent), 64)
	return shifted
}

var unitsByName = sync.OnceValue(allUnits)

func allUnits() map[string]unit {
	all := map[string]unit{"%": {1, -2, Plain}}
	add := func(u unit, prefix, names string) {
		for name := range strings.FieldsSeq(names) {
			all[prefix+name] = u
		}
	}
	for prefix, exponent := range map[string]int{"": 0, "m": -3, "u": -6, "µ": -6, "μ": -6, "n": -9, "p": -12} {
		add(unit{1, exponent, Time}, prefix, "s sec")
	}
	for prefix, exponent := range map[string]int{"": 0, "milli": -3, "micro": -6, "nano": -9} {
		add(unit{1, exponent, Time}, prefix, "second seconds")
	}
	add(unit{60, 0, Time}, "", "min minute minutes")
	add(unit{3600, 0, Time}, "", "h hour hours")

	data := func(prefix string, factor float64, exponent int) {
		add(unit{factor, exponent, Volume}, prefix, "b bit bits Bit")
		add(unit{factor, exponent, Rate}, prefix, "bps")
		if prefix != "K" { // KB is 1000 bytes to some and 1024 to others.
			add(unit{8 * factor, exponent, Volume}, prefix, "B byte bytes Byte Bytes")
			add(unit{8 * factor, exponent, Rate}, prefix, "Bps")
		}
	}
	for prefix, exponent := range map[string]int{"": 0, "k": 3, "K": 3, "M": 6, "G": 9, "T": 12, "P": 15} {
		data(prefix, 1, exponent)
	}
	for i, prefix := range []string{"Ki", "Mi", "Gi", "Ti"} {
		data(prefix, math.Pow(1024, float64(i+1)), 0)
	}
	return all
}

// unknownUnit explains why a word is not a unit, and what to write instead.
func unknownUnit(name string) string {
	if rest, ok := strings.CutPrefix(name, "K"); ok && unitsByName()["k"+rest].factor == 8 {
		return fmt.Sprintf("the unit %q is ambiguous; write k%s for 1000 bytes or Ki%s for 1024", name, rest, rest)
	}
	var meanings []string
	seen := map[unit]bool{}
	for _, known := range slices.Backward(slices.Sorted(maps.Keys(unitsByName()))) {
		if u := unitsByName()[known]; strings.EqualFold(known, name) && !seen[u] {
			seen[u], meanings = true, append(meanings, known)
		}
	}
	switch {
	case len(meanings) > 1:
		return fmt.Sprintf("the unit %q is ambiguous, because case matters; write %s for bits or %s for bytes",
			name, meanings[0], meanings[1])
	case len(meanings) == 1:
		return fmt.Sprintf("unknown unit %q; case matters: did you mean %q?", name, meanings[0])
	case name == "m":
		return `the unit "m" is ambiguous; write ms or min`
	case unitsByName()[name+"bit"].factor > 0:
		return fmt.Sprintf("%q is only a prefix; write the whole unit, such as %sbit or %sbit/s", name, name, name)
	}
	return fmt.Sprintf("unknown unit %q; units are like ms, B, KiB, kbit, Mbit/s and %%", name)
}
