package traces

import (
	"slices"
	"strconv"
	"strings"
	"time"
	"unicode"

	"github.com/fluidsim/fluidsim/internal/input/units"
)

// timeKind is what a time counts from. Times of different kinds cannot be compared.
type timeKind int

const (
	plainNumber timeKind = iota
	zonedDate
	localDate
	yearlessDate
	timeOfDay
)

func (k timeKind) String() string {
	return [...]string{"a number", "a date with a time zone", "a date without a time zone", "a date without a year", "a time of day"}[k]
}

// stamp is a date, a time of day or both, as written.
type stamp struct {
	day
	// clock is the time since midnight, less the zone's offset if that is known.
	clock    instant
	kind     timeKind
	hasClock bool
	// strangeZone is the name of a zone whose offset is not known.
	strangeZone string
}

// day is the three numbers of a date, in the order written, and the orders in which they make sense.
type day struct {
	numbers [3]int
	orders  dateOrder
	// open is true if the form of the date, as in 01/03/2024, does not give its order.
	open bool
}

// dateOrder is a set of orders.
type dateOrder uint8

const (
	dmy dateOrder = 1 << iota
	mdy
	ymd
)

var dateOrders = []dateOrder{dmy, mdy, ymd}

func (o dateOrder) String() string {
	return map[dateOrder]string{dmy: "dmy", mdy: "mdy", ymd: "ymd"}[o]
}

// midnight is the start of the day in seconds since 1970, in the first of these orders.
func (d day) midnight(orders dateOrder) (seconds int64, valid bool) {
	year, month, date := d.numbers[0], d.numbers[1], d.numbers[2]
	switch {
	case orders&dmy != 0:
		date, year = year, date
	case orders&mdy != 0:
		month, date, year = year, month, date
	}
	if year < 100 { // as POSIX reads two digits
		year = 1969 + (year+31)%100
	}
	t := time.Date(year, time.Month(month), date, 0, 0, 0, 0, time.UTC)
	return t.Unix(), month >= 1 && month <= 12 && date <= 31 && t.Day() == date
}

// leapYear stands in for a year that is not written.
const leapYear = 2000

// parseStamp reads [weekday] [date] [time of day [AM|PM] [zone]] [year], perhaps in square brackets.
func parseStamp(field string) (s stamp, ok bool) {
	const longest = 80
	if len(field) < len("1/1/24") || len(field) > longest || isDecimal(field) {
		return s, false
	}
	in := scanner(strings.TrimSuffix(strings.TrimPrefix(field, "["), "]"))
	if rest := in; isWeekday(rest.letters()) {
		in = rest
		in.skip(" ,.")
	}
	hasDay, hasYear := !in.atClock(), false
	if hasDay {
		if s.day, hasYear, ok = in.day(); !ok {
			return s, false
		}
		in.skip(" ,T_:-@")
		in.take("at ")
	}
	zoned := false
	if s.hasClock = in != ""; s.hasClock {
		if s.clock, ok = in.clock(hasDay); !ok {
			return s, false
		}
		if in.skip(" "); hasDay && !hasYear && len(in) >= 4 && isDigits(string(in[len(in)-4:])) && (len(in) == 4 || in[len(in)-5] == ' ') {
			s.numbers[0], _ = strconv.Atoi(string(in[len(in)-4:])) // as ctime writes it
			in, hasYear = in[:len(in)-4], true
		}
		if zone := strings.TrimSpace(string(in)); zone != "" {
			offset, known := zoneOffset(zone)
			if zoned, s.clock.whole = true, s.clock.whole-offset; !known {
				s.strangeZone = zone
			}
		}
	}
	switch {
	case s.strangeZone != "" && !mayNameZone(s.strangeZone), !hasYear && !s.hasClock:
		return s, false
	case !hasDay:
		s.kind = timeOfDay
		return s, true
	case !hasYear:
		s.kind = yearlessDate
	case zoned:
		s.kind = zonedDate
	default:
		s.kind = localDate
	}
	for _, order := range dateOrders {
		if s.orders&order != 0 {
			if _, valid := s.midnight(order); !valid {
				s.orders &^= order
			}
		}
	}
	return s, s.orders != 0
}

// isDate is true of a time of day, with a date or without.
func isDate(field string) bool {
	s, ok := parseStamp(field)
	return ok && s.hasClock
}

// isDay is true of a date with no time of day.
func isDay(field string) bool {
	s, ok := parseStamp(field)
	return ok && !s.hasClock
}

// scanner is the text that is left to read.
type scanner string

func (s *scanner) cut(n int) string {
	taken := (*s)[:n]
	*s = (*s)[n:]
	return string(taken)
}

func (s *scanner) skip(marks string) { *s = scanner(skipAny(string(*s), marks)) }
func (s *scanner) digits() string    { return s.cut(units.LeadingDigits(string(*s))) }

func (s *scanner) letters() string {
	return s.cut(len(*s) - len(strings.TrimLeftFunc(string(*s), unicode.IsLetter)))
}

func (s *scanner) take(prefix string) bool {
	found := len(*s) >= len(prefix) && strings.EqualFold(string((*s)[:len(prefix)]), prefix)
	if found {
		s.cut(len(prefix))
	}
	return found
}

func (s scanner) atClock() bool {
	n := units.LeadingDigits(string(s))
	return n > 0 && n <= 2 && n < len(s) && s[n] == ':'
}

// day reads a date. One that names its month is returned as year, month and day.
func (s *scanner) day() (d day, hasYear, ok bool) {
	var widths [3]int
	count, named := 0, -1
	for ; count < 3 && *s != "" && !s.atClock(); count++ {
		digits := s.digits()
		if count == 0 && len(digits) == len("20060102") && (s.take("T") || digits[:2] == "20" && (s.take(" ") || s.take("_") || s.take("-"))) {
			n, _ := strconv.Atoi(digits)
			return day{numbers: [3]int{n / 1e4, n / 100 % 100, n % 100}, orders: ymd}, true, true
		}
		if d.numbers[count], _ = strconv.Atoi(digits); digits == "" && named < 0 {
			d.numbers[count], named = monthNumber(s.letters()), count
		}
		if widths[count] = len(digits); len(digits) == 3 || len(digits) > 4 || digits == "" && (named != count || d.numbers[count] == 0) {
			return d, false, false
		}
		if count < 2 {
			_ = s.take("st") || s.take("nd") || s.take("rd") || s.take("th")
			if s.skip("-/."); named >= 0 || *s != "" && (*s)[0] == ' ' && units.LeadingDigits(strings.TrimSpace(string(*s))) == 0 {
				s.skip(" ,")
			}
		}
	}
	a, b, c := d.numbers[0], d.numbers[1], d.numbers[2]
	if hasYear = count == 3; !hasYear {
		c, widths[2] = leapYear, 4
	}
	switch {
	case count < 2, !hasYear && named < 0, named == 2:
		return d, false, false
	case widths[0] == 4 && hasYear:
		d.orders = ymd
	case widths[2] == 1:
		return d, false, false
	case named == 0:
		d = day{numbers: [3]int{c, a, b}, orders: ymd}
	case named == 1:
		d = day{numbers: [3]int{c, b, a}, orders: ymd}
	case widths == [3]int{2, 2, 2}:
		d.orders, d.open = dmy|mdy|ymd, true
	default:
		d.orders, d.open = dmy|mdy, true
	}
	return d, hasYear, true
}

// clock reads a time of day. Without a date it needs colons, and seconds or AM or PM, since 10:30 could be minutes.
func (s *scanner) clock(afterDate bool) (t instant, ok bool) {
	parts := [3]string{s.digits()}
	count := 1
	if basic := parts[0]; afterDate && len(basic) == len("150405") {
		parts, count = [3]string{basic[:2], basic[2:4], basic[4:]}, 3
	} else if mark := string((*s)[:min(1, len(*s))]); mark == ":" || afterDate && (mark == "." || mark == "-") {
		for ; count < 3 && s.take(mark); count++ {
			if parts[count] = s.digits(); len(parts[count]) != 2 {
				return t, false
			}
		}
	}
	if count == 3 && (s.take(".") || s.take(",")) {
		digits := s.digits()
		nanoseconds, _ := strconv.Atoi((digits + "000000000")[:9])
		if t.fraction = float64(nanoseconds) / 1e9; digits == "" {
			return t, false
		}
	}
	hour, err := strconv.Atoi(parts[0])
	minute, _ := strconv.Atoi(parts[1])
	second := 0
	if count == 3 {
		second, _ = strconv.Atoi(parts[2])
	}
	s.skip(" ")
	word, _, _ := strings.Cut(string(*s), " ")
	twelveHours := isHalfOfDay(word) && hour <= 12
	if twelveHours {
		if hour %= 12; s.cut(len(word))[0]|' ' == 'p' {
			hour += 12
		}
	}
	t.whole = int64(3600*hour + 60*minute + second)
	return t, err == nil && hour < 24 && minute < 60 && second < 60 && (count == 3 || count == 2 && (afterDate || twelveHours))
}

func isHalfOfDay(word string) bool {
	return slices.ContainsFunc([]string{"am", "pm", "a.m.", "p.m."}, func(half string) bool { return strings.EqualFold(word, half) })
}

// abbreviates reports whether word is the name, or at least its first three letters.
func abbreviates(word, name string) bool {
	return len(word) >= 3 && len(word) <= len(name) && strings.EqualFold(word, name[:len(word)])
}

// monthNumber is 0 for a word that is no month in English.
func monthNumber(word string) int {
	for month := time.January; month <= time.December; month++ {
		if abbreviates(word, month.String()) {
			return int(month)
		}
	}
	return 0
}

func isWeekday(word string) bool {
	for weekday := range time.Weekday(7) {
		if abbreviates(word, weekday.String()) {
			return true
		}
	}
	return false
}

// zoneHours has the zones that change with the season, so that a trace may cross the change, and some others.
var zoneHours = map[string]int64{
	"Z": 0, "UTC": 0, "GMT": 0, "WET": 0, "WEST": 1, "BST": 1, "CET": 1, "CEST": 2, "EET": 2, "EEST": 3, "MSK": 3,
	"EST": -5, "EDT": -4, "CST": -6, "CDT": -5, "MST": -7, "MDT": -6, "PST": -8, "PDT": -7,
	"HKT": 8, "JST": 9, "KST": 9, "AEST": 10, "AEDT": 11, "NZST": 12, "NZDT": 13,
}

// zoneOffset reads a name, or an offset such as +01, -0500 or GMT+1:00, in seconds east of Greenwich.
func zoneOffset(zone string) (seconds int64, known bool) {
	if hours, found := zoneHours[zone]; found {
		return 3600 * hours, true
	}
	in, sign := scanner(zone), int64(1)
	if _ = in.take("UTC") || in.take("GMT"); in.take("-") {
		sign = -1
	} else if !in.take("+") {
		return 0, false
	}
	digits := in.digits()
	if in.take(":") {
		digits += in.digits()
	} else if len(digits) <= 2 {
		digits += "00"
	}
	n, _ := strconv.ParseInt(digits, 10, 64)
	// Go's own format adds the name: +0100 CET.
	if len(digits) < 3 || len(digits) > 4 || n/100 > 24 || n%100 > 59 || in != "" && !mayNameZone(strings.TrimSpace(string(in))) {
		return 0, false
	}
	return sign * (n/100*3600 + n%100*60), true
}

// mayNameZone is true of "IST", and of the long names of Windows, such as "W. Europe Standard Time".
func mayNameZone(name string) bool {
	isShort := len(name) >= 3 && len(name) <= 5 && strings.TrimLeft(name, "ABCDEFGHIJKLMNOPQRSTUVWXYZ") == "" && name[len(name)-1] == 'T'
	return isShort || strings.HasSuffix(name, " Time") || strings.HasSuffix(name, "zeit")
}
