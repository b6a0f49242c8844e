package traces

import (
	"errors"
	"math"
	"strconv"
	"strings"
	"unicode/utf8"

	"github.com/fluidsim/fluidsim/internal/input/units"
)

var (
	errNotNumber = errors.New("is not a number")
	errAmbiguous = errors.New("could hold a decimal mark or a thousands separator; write the numbers without thousands separators, and fractions with a point")
)

// notation is how a file writes numbers.
type notation struct {
	// decimal is '.' or ',', or 0 until a number shows which.
	decimal byte
	// semicolons between fields suggest decimal commas, and points between thousands.
	semicolons bool
}

// learn takes the decimal mark from a number that can be read in one way only.
func (n *notation) learn(field string) {
	if n.decimal != 0 || isDigits(field) || grouped(field, '.') || grouped(field, ',') {
		return
	}
	if i := strings.LastIndexAny(field, ".,"); i >= 0 {
		if _, err := (notation{decimal: field[i]}).plain(field); err == nil {
			n.decimal = field[i]
		}
	}
}

// forTime settles an open decimal mark for a time such as 1.500, which is far
// more likely to have a fraction than thousands.
func (n notation) forTime(field string) notation {
	switch {
	case n.decimal != 0:
	case n.semicolons && strings.Count(field, ",") == 1:
		n.decimal = ','
	case strings.Count(field, ".") == 1:
		n.decimal = '.'
	}
	return n
}

// forSize does the same for a size, which is as likely to have thousands.
func (n notation) forSize(field string) notation {
	if n.decimal == 0 && !n.semicolons && strings.Count(field, ".") == 1 {
		n.decimal = '.'
	}
	return n
}

// plain rewrites a number as strconv reads it.
func (n notation) plain(field string) (string, error) {
	if n.decimal != ',' && isDecimal(field) && (n.decimal == '.' || !grouped(field, '.')) {
		return field, nil
	}
	whole, fraction, hasFraction := field, "", false
	if n.decimal != 0 {
		whole, fraction, hasFraction = strings.Cut(field, string(n.decimal))
	}
	if separator := firstSeparator(whole); separator != 0 && grouped(whole, separator) {
		if n.decimal == 0 && strings.Count(whole, ".")+strings.Count(whole, ",") == 1 {
			return "", errAmbiguous
		}
		whole = strings.ReplaceAll(whole, string(separator), "")
	}
	if strings.Contains(whole, ".") {
		return "", errNotNumber
	}
	if hasFraction {
		whole += "." + fraction
	}
	if !isDecimal(whole) {
		return "", errNotNumber
	}
	return whole, nil
}

// isNumber reports whether the field is a number in any notation.
func isNumber(field string) bool {
	_, withPoint := notation{decimal: '.'}.plain(field)
	_, withComma := notation{decimal: ','}.plain(field)
	return withPoint == nil || withComma == nil
}

func firstSeparator(s string) rune {
	if i := strings.IndexAny(s, ".,'’ "); i >= 0 {
		r, _ := utf8.DecodeRuneInString(s[i:])
		return r
	}
	return 0
}

// grouped reports whether s is a whole number with separators between its thousands.
func grouped(s string, separator rune) bool {
	first, rest, found := strings.Cut(skipAny(s, "+-"), string(separator))
	if !found || len(first) > 3 || !isDigits(first) || first[0] == '0' {
		return false
	}
	for group := range strings.SplitSeq(rest, string(separator)) {
		if len(group) != 3 || !isDigits(group) {
			return false
		}
	}
	return true
}

func isDigits(s string) bool { return s != "" && units.LeadingDigits(s) == len(s) }

// decimalParts takes apart a number such as -12.5e3. Unlike strconv it refuses
// NaN, Inf, hexadecimal and underscores.
func decimalParts(s string) (whole, fraction string, exponent int, ok bool) {
	if s != "" && (s[0] == '-' || s[0] == '+') {
		s = s[1:]
	}
	i := units.LeadingDigits(s)
	whole, s = s[:i], s[i:]
	if s != "" && s[0] == '.' {
		i = 1 + units.LeadingDigits(s[1:])
		fraction, s = s[1:i], s[i:]
	}
	if s != "" && (s[0] == 'e' || s[0] == 'E') {
		var err error
		if exponent, err = strconv.Atoi(s[1:]); err == nil {
			s = ""
		}
	}
	return whole, fraction, exponent, s == "" && len(whole)+len(fraction) > 0
}

func isDecimal(s string) bool {
	_, _, _, ok := decimalParts(s)
	return ok
}

// instant is a time in two parts, because one float64 cannot hold the
// microseconds of an epoch time exactly enough to subtract two of them.
type instant struct {
	whole    int64
	fraction float64
}

func (t instant) since(origin instant) float64 {
	return float64(t.whole-origin.whole) + (t.fraction - origin.fraction)
}

func (t instant) plus(gap instant) instant {
	carry, fraction := math.Modf(t.fraction + gap.fraction)
	return instant{t.whole + gap.whole + int64(carry), fraction}
}

// maxInstant keeps differences from overflowing. Epoch nanoseconds reach it in 2116.
const maxInstant = math.MaxInt64 / 2

var errTooLarge = errors.New("is too large")

// parseInstant reads what notation.plain returns.
func parseInstant(s string) (instant, error) {
	whole, fraction, exponent, _ := decimalParts(s)
	if exponent != 0 {
		if exponent < 0 || exponent > len(fraction) {
			return roundedInstant(s)
		}
		whole, fraction = whole+fraction[:exponent], fraction[exponent:]
	}
	var t instant
	var err error
	if whole != "" {
		if t.whole, err = strconv.ParseInt(whole, 10, 64); err != nil || t.whole > maxInstant {
			return instant{}, errTooLarge
		}
	}
	const mostDigits = 18 // what an int64 holds
	fraction = fraction[:min(len(fraction), mostDigits)]
	if fraction != "" {
		digits, _ := strconv.ParseInt(fraction, 10, 64)
		t.fraction = float64(digits) / math.Pow10(len(fraction))
	}
	if s[0] == '-' {
		t = instant{-t.whole, -t.fraction}
	}
	return t, nil
}

func roundedInstant(s string) (instant, error) {
	value, err := strconv.ParseFloat(s, 64)
	if err != nil || math.Abs(value) > maxInstant {
		return instant{}, errTooLarge
	}
	whole, fraction := math.Modf(value)
	return instant{int64(whole), fraction}, nil
}
