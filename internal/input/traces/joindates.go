package traces

import (
	"slices"
	"strings"
	"time"

	"github.com/fluidsim/fluidsim/internal/input/units"
)

// joinISODates mends the dates such as 2024-03-01 10:00:00 +0100 that splitting at spaces took apart.
func joinISODates(fields []string) []string {
	for i := 0; i+1 < len(fields); i++ {
		digits := units.LeadingDigits(fields[i])
		if len(fields[i]) != len(time.DateOnly) || digits == 0 || digits == len(fields[i]) ||
			!strings.Contains(":-/T", fields[i][digits:digits+1]) || !strings.Contains(fields[i+1], ":") {
			continue
		}
		end := i + 2
		if end < len(fields) && isISOZone(fields[end]) {
			end++
		}
		fields = slices.Replace(fields, i, end, strings.Join(fields[i:end], " "))
	}
	return fields
}

func isISOZone(field string) bool {
	signed := strings.HasPrefix(field, "+") || strings.HasPrefix(field, "-")
	return field == "UTC" || field == "GMT" || signed && (len(field) == len("+0100") || len(field) == len("+01:00"))
}

// joinWordyDates mends any other date that a space or a comma took apart, such as "Mar 5, 2024 10:00:00 AM".
func (s splitter) joinWordyDates(fields []string) []string {
	d := s.delimiter
	const mostBefore = 4 // a weekday, a day, a month and a year
	for i := 0; i < len(fields); i++ {
		if !mayHoldClock(fields[i]) {
			continue
		}
		// Only spaces part a time of day from what follows it.
		for from := max(0, i-mostBefore); from < i || from == i && d == ' '; from++ {
			if !mayStartDate(fields[from:i+1]) || d == ',' && s.joining == joinNeeded && isDate(fields[i]) && (from >= i-1 || isDay(fields[i-1])) {
				continue
			}
			to := i + 1
			if d == ' ' {
				to += dateEnding(fields[i+1:], from == i && !strings.ContainsAny(fields[i], " -/"), i-from == 3 && isWeekday(fields[from]))
			}
			if to-from < 2 {
				continue
			}
			if joined := strings.Join(fields[from:to], string(d)); isDate(joined) {
				fields, i = slices.Replace(fields, from, to, joined), from
				break
			}
		}
	}
	return fields
}

// mayHoldClock quickly rules out most fields, IPv6 addresses among them: it looks for two digits after a colon.
func mayHoldClock(field string) bool {
	for {
		_, rest, found := strings.Cut(field, ":")
		if field = rest; !found || units.LeadingDigits(rest) == 2 {
			return found
		}
	}
}

// mayStartDate quickly rules out most runs of fields that end in a time of day.
func mayStartDate(fields []string) bool {
	return len(fields) == 1 || len(fields) == 2 && isDay(fields[0]) || slices.ContainsFunc(fields[:len(fields)-1], func(field string) bool {
		in := scanner(skipAny(field, "0123456789 "))
		word := in.letters()
		return monthNumber(word) > 0 || isWeekday(word)
	})
}

// dateEnding counts the fields after a time of day that belong to it. Only the form
// of ctime ends with a year, which elsewhere could as well be a size.
func dateEnding(after []string, clockOnly, ctime bool) (n int) {
	if n < len(after) && isHalfOfDay(after[n]) {
		n++
	}
	if n < len(after) && !clockOnly {
		zone := strings.TrimSuffix(after[n], "]")
		if _, named := zoneHours[zone]; named || isISOZone(zone) {
			n++
		}
	}
	if n < len(after) && ctime && len(after[n]) == len("2006") && isDigits(after[n]) {
		n++
	}
	return n
}
