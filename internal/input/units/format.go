package units

import (
	"math"
	"strconv"
	"strings"
)

// Scale is a unit in which to show numbers: 10^Exponent base units, or bytes.
type Scale struct {
	// Symbol is empty for plain numbers.
	Symbol   string
	Exponent int
	bytes    bool
}

// In converts a value from base units.
func (s Scale) In(value float64) float64 {
	if s.bytes {
		value /= 8
	}
	return Shift(value, -s.Exponent)
}

// Format writes a value in base units to so many significant digits, with the symbol.
func (s Scale) Format(value float64, digits int) string {
	return strings.TrimSpace(Number(s.In(value), digits) + " " + s.Symbol)
}

// ScaleFor is the unit in which a value of this size reads best: between 1 and
// 1000 of it where there is such a unit. Use one for a whole column or axis.
func ScaleFor(value float64, d Dimension) Scale {
	if d == Bytes {
		scale := ScaleFor(value/8, Volume)
		return Scale{strings.Replace(scale.Symbol, "bit", "B", 1), scale.Exponent, true}
	}
	scale := Scale{Symbol: d.Symbol()}
	size := math.Abs(value)
	if !(size > 0) || math.IsInf(size, 0) {
		return scale
	}
	switch d {
	case Time:
		for i, prefix := range []string{"m", "µ", "n"} {
			if size < math.Pow10(-3*i) {
				scale = Scale{Symbol: prefix + "s", Exponent: -3 * (i + 1)}
			}
		}
	case Volume, Rate:
		for i, prefix := range []string{"k", "M", "G", "T"} {
			if size >= math.Pow10(3*(i+1)) {
				scale = Scale{Symbol: prefix + d.Symbol(), Exponent: 3 * (i + 1)}
			}
		}
	}
	return scale
}

// Format writes a value to four significant digits in a readable unit:
// "1.12 Gbit/s". Pass Plain for a scenario without units.
func Format(value float64, d Dimension) string {
	const digits = 4
	// 999.99 kbit rounds up into the next unit.
	return ScaleFor(value/(1-0.5*math.Pow10(-digits)), d).Format(value, digits)
}

// Exact writes a value in ASCII so that Parse gives the same bits back, in a
// readable unit where that can be done. Whole bytes are written as bytes.
func Exact(value float64, d Dimension) string {
	scale := ScaleFor(value, d)
	text := strings.Replace(scale.Format(value, -1), "µ", "u", 1)
	if d == Volume && value > 0 && math.Mod(value, 8) == 0 {
		bytes := ScaleFor(value, Bytes).Format(value, -1)
		if plain := Number(value/8, -1) + " B"; len(plain) <= len(bytes) {
			bytes = plain
		}
		text = bytes
	}
	if back, err := Parse(text, d); err == nil && back == value {
		return text
	}
	return Scale{Symbol: d.Symbol()}.Format(value, -1)
}

// Number writes a plain number to so many significant digits (−1 for as many as
// it takes), without trailing zeros, and with an exponent only where that is
// easier to read: 12000, 0.0025, 2.1e-10.
func Number(value float64, digits int) string {
	if math.IsInf(value, 1) {
		return "inf"
	}
	value = Round(value, digits)
	if size := math.Abs(value); size >= 1e-4 && size < 1e9 || size == 0 {
		return strconv.FormatFloat(value+0, 'f', -1, 64)
	}
	return shortExponent.Replace(strconv.FormatFloat(value, 'e', -1, 64))
}

var shortExponent = strings.NewReplacer("e+0", "e", "e+", "e", "e-0", "e-")

// Round keeps so many significant digits; −1 keeps all.
func Round(value float64, digits int) float64 {
	if digits < 1 {
		return value
	}
	rounded, err := strconv.ParseFloat(strconv.FormatFloat(value, 'e', digits-1, 64), 64)
	if err != nil {
		return value
	}
	return rounded
}
