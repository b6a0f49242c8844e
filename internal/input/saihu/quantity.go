package saihu

import (
	"fmt"
	"math"
	"strconv"
	"strings"
	"unicode"

	"github.com/fluidsim/fluidsim/internal/input/units"
)

// quantity reads a number that is not negative, in base units. One without a unit
// is in bareUnit, or is an error if that is empty.
func (l *log) quantity(e *element, want units.Dimension, bareUnit string) float64 {
	number, unit := splitUnit(e.text)
	x, err := strconv.ParseFloat(number, 64)
	switch {
	case strings.Contains(e.text, ","):
		l.fail(e, "the comma in %.60q is ambiguous; write thousands without a separator and decimals with a point", e.text)
	case e.kind != scalar || err != nil || !(x >= 0) || math.IsInf(x, 0) || strings.ContainsAny(number, "xX"):
		l.fail(e, "expected %v that is not negative, as a number and perhaps a unit, and this is %.60q", want, e.text)
	case x == 0 && unit == "":
	case unit == "" && bareUnit == "":
		l.fail(e, "%s=%.60q has no unit, and the tools that read this format disagree on it; add one, or give %s", e.key, e.text, bareUnitFlag(want))
	default:
		if unit == "" {
			unit = bareUnit
		}
		value, err := inBaseUnits(x, unit, want)
		if err != nil {
			l.fail(e, "%.60q: %v", e.text, err)
		} else if want == units.Rate && strings.HasPrefix(unit, "m") {
			l.warn(e, "the m of %q is milli, as in Saihu; write M for mega", unit)
		}
		return value
	}
	return 0
}

func bareUnitFlag(d units.Dimension) string {
	if d == units.Time {
		return "--time-unit s (as Saihu's converter) or --time-unit ms (as xTFA)"
	}
	return "--data-unit b (as Saihu's converter) or --data-unit B (as xTFA)"
}

func splitUnit(text string) (number, unit string) {
	number = strings.TrimRightFunc(text, func(r rune) bool { return unicode.IsLetter(r) || r == '/' })
	return strings.TrimSpace(number), text[len(number):]
}

// inBaseUnits reads Saihu's units, in which m alone is a minute, and then the
// other spellings that a scenario allows.
func inBaseUnits(x float64, unit string, want units.Dimension) (float64, error) {
	const prefixes, noPrefix = "afpnum kMGTPE", 6
	prefix, factor, divisor, ok := splitPrefix(unit, want)
	step := noPrefix
	if prefix != "" {
		step = strings.Index(prefixes, prefix)
	}
	if ok && len(prefix) <= 1 && step >= 0 && (want != units.Volume || step >= noPrefix) {
		return units.Shift(x, 3*(step-noPrefix)) * factor / divisor, nil
	}
	if _, letters := splitUnit(unit); letters != unit {
		return 0, fmt.Errorf("unknown unit %.60q", unit)
	}
	return units.Parse(units.Number(x, -1)+" "+unit, want)
}

// splitPrefix takes a base unit, worth factor/divisor, off the end of a unit.
func splitPrefix(unit string, want units.Dimension) (prefix string, factor, divisor float64, ok bool) {
	bits, seconds := map[byte]float64{'b': 1, 'B': 8}, map[byte]float64{'s': 1, 'm': 60, 'h': 3600}
	switch last := len(unit) - 1; {
	case want == units.Time && last >= 0:
		prefix, factor, divisor = unit[:last], seconds[unit[last]], 1
	case want == units.Volume && last >= 0:
		prefix, factor, divisor = unit[:last], bits[unit[last]], 1
	case want == units.Rate && last >= 2 && unit[last-1] == 'p':
		prefix, factor, divisor = unit[:last-2], bits[unit[last-2]], seconds[unit[last]]
	}
	return prefix, factor, divisor, factor > 0 && divisor > 0
}

// positiveRate is quantity for a rate that must be above zero.
func (l *log) positiveRate(e *element, bareUnit string) float64 {
	number, _ := splitUnit(e.text)
	if x, err := strconv.ParseFloat(number, 64); err == nil && x == 0 {
		l.fail(e, "%s must be above 0", e.key)
	}
	return l.quantity(e, units.Rate, bareUnit)
}

// Validate checks that the options name a unit of time and a unit of data.
func (o Options) Validate() error {
	if _, err := inBaseUnits(1, o.TimeUnit, units.Time); err != nil {
		return fmt.Errorf("--time-unit: %w", err)
	}
	if _, err := inBaseUnits(1, o.DataUnit, units.Volume); err != nil {
		return fmt.Errorf("--data-unit: %w", err)
	}
	return nil
}
