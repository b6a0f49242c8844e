package readable

import (
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/fluidsim/fluidsim/internal/input/units"
)

// Digits is the usual number of significant digits.
const Digits = 4

// Significant writes a number to so many significant digits. Unlike units.Number
// it keeps trailing zeros, which in a result say how well it is known. A number
// that is not finite is the empty text.
func Significant(value float64, digits int) string {
	if value == 0 {
		return "0"
	}
	if math.IsNaN(value) || math.IsInf(value, 0) {
		return ""
	}
	scientific := strconv.FormatFloat(value, 'e', digits-1, 64)
	mantissa, power, _ := strings.Cut(scientific, "e")
	exponent, _ := strconv.Atoi(power)
	if exponent < -4 || exponent > 6 {
		return mantissa + "e" + strconv.Itoa(exponent)
	}
	rounded, _ := strconv.ParseFloat(scientific, 64)
	return strconv.FormatFloat(rounded, 'f', max(0, digits-1-exponent), 64)
}

// Estimate writes a value and its interval: "± 0.014" if that is about
// symmetric, "< 3.1e-5" for a level never reached, and else both ends. The
// interval is empty if there is none.
func Estimate(value, low, high float64) (text, interval string) {
	below, above := value-low, high-value
	half := max(below, above)
	switch {
	case math.IsNaN(half) || math.IsInf(half, 0):
		return Significant(value, Digits), ""
	case half <= 1e-7*math.Abs(value): // no more than rounding
		return Significant(value, Digits), "± 0"
	case value == 0:
		return "0", "< " + Significant(high, 2)
	}
	if math.Abs(above-below) > 0.2*half && half > 0.05*math.Abs(value) {
		return Significant(value, 2), Significant(low, 2) + " to " + Significant(high, 2)
	}
	// The value ends where its error does: at the error's second digit, or at its
	// first if that is enough for three digits of the value.
	half, _ = strconv.ParseFloat(strconv.FormatFloat(half, 'e', 1, 64), 64)
	digits, errorDigits := magnitude(value)-magnitude(half)+2, 2
	if lead := half / math.Pow10(magnitude(half)); lead < 9.5 && (digits > Digits || digits == Digits && lead >= 4.5) {
		digits, errorDigits = digits-1, 1
	}
	if step := math.Pow10(magnitude(value) + 1 - digits); magnitude(math.Abs(value)+step/2) > magnitude(value) {
		// 9.998 rounds to 10.00, which has one digit more.
		value, digits = math.Round(value/step)*step, digits+1
	}
	text, interval = Significant(value, max(2, min(7, digits))), Significant(half, errorDigits)
	if !strings.Contains(text, "e") && magnitude(half) >= -6 && strings.Contains(interval, "e-") {
		interval = strconv.FormatFloat(half, 'f', errorDigits-1-magnitude(half), 64)
	}
	return text, "± " + interval
}

func magnitude(x float64) int { return int(math.Floor(math.Log10(math.Abs(x)) + 1e-9)) }

// Scale is one unit for a column of values: that of the median among the positive.
func Scale(values []float64, d units.Dimension) units.Scale {
	positive := slices.DeleteFunc(slices.Sorted(slices.Values(values)), func(v float64) bool { return !(v > 0) })
	if len(positive) == 0 {
		return units.ScaleFor(1, d)
	}
	return units.ScaleFor(positive[(len(positive)-1)/2], d)
}

// Ratio writes bound over simulated value.
func Ratio(ratio float64) string {
	switch {
	case ratio >= 1e5 || ratio < 0.1:
		return Significant(ratio, 2)
	case ratio < 1:
		return strconv.FormatFloat(ratio, 'f', 2, 64)
	}
	return Significant(ratio, 3)
}

// Percent writes a fraction, such as a load, without rounding it to 100%.
func Percent(fraction float64) string {
	for digits := 3; ; digits++ {
		rounded, _ := strconv.ParseFloat(strconv.FormatFloat(100*fraction, 'e', digits-1, 64), 64)
		if rounded != 100 || digits == 9 {
			return strconv.FormatFloat(rounded, 'g', -1, 64) + "%"
		}
	}
}
