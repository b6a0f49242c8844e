package traces

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"
)

// calendar turns the dates of one file into times. Where their order is open, as in 01/03/2024,
// any later line may settle it, so it gives the time of day alone and adds the days at the end.
type calendar struct {
	options Options
	first   stamp
	begun   bool
	// orders are those that fit every date so far.
	orders dateOrder
	days   []dayChange
	// example is the first date, as written.
	example string
}

// dayChange says that the times from this index on fall on this day.
type dayChange struct {
	from int
	day
}

// time reads the stamp that will be a recording's time at this index.
func (c *calendar) time(s stamp, written string, index int) (instant, error) {
	if !c.begun {
		c.first, c.begun, c.example, c.orders = s, true, written, cmp.Or(c.options.dateOrder(), dmy|mdy|ymd)
	}
	switch {
	case s.kind != c.first.kind:
		return s.clock, fmt.Errorf("is %v, but the first is %v", s.kind, c.first.kind)
	case s.open != c.first.open:
		return s.clock, fmt.Errorf(`is not written as the first is, "%s"`, excerpt(c.example))
	case s.strangeZone != c.first.strangeZone:
		return s.clock, fmt.Errorf(`is in another time zone than "%s", and one of them is not known; write the times in UTC`, excerpt(c.example))
	case s.kind == yearlessDate && (s.numbers[1] < int(time.March)) != (c.first.numbers[1] < int(time.March)):
		return s.clock, errors.New("needs its year, since the trace crosses the end of a year or of February")
	case s.kind == plainNumber, s.kind == timeOfDay:
		return s.clock, nil
	case !s.open:
		midnight, _ := s.midnight(s.orders)
		return instant{midnight + s.clock.whole, s.clock.fraction}, nil
	case c.orders&s.orders == 0 && c.options.DateOrder != "":
		return s.clock, fmt.Errorf("is no date in the order %v that %s gives", c.orders, c.options.name("date-order"))
	case c.orders&s.orders == 0:
		return s.clock, errors.New("has its day and month in another order than the dates before it")
	}
	if c.orders &= s.orders; len(c.days) == 0 || c.days[len(c.days)-1].day != s.day {
		c.days = append(c.days, dayChange{index, s.day})
	}
	return s.clock, nil
}

// addDays completes the times of dates whose order was open. It needs no answer if all orders give the same.
func (c *calendar) addDays(times []float64) error {
	var offsets []int64
	var choices []string
	differ := false
	for _, order := range dateOrders {
		if c.orders&order == 0 {
			continue
		}
		these := make([]int64, len(c.days))
		for i, d := range c.days {
			first, _ := c.days[0].midnight(order)
			midnight, _ := d.midnight(order)
			these[i] = midnight - first
		}
		differ = differ || choices != nil && !slices.Equal(these, offsets)
		offsets, choices = these, append(choices, order.String())
	}
	if differ {
		return fmt.Errorf(`the dates, such as "%s", do not show which number is the day; say so with %s %s`,
			excerpt(c.example), c.options.name("date-order"), strings.Join(choices, " or "))
	}
	end := len(times)
	for i, change := range slices.Backward(c.days) {
		for j := change.from; j < end; j++ {
			times[j] += float64(offsets[i])
		}
		end = change.from
	}
	return nil
}

var errNotTime = errors.New("is neither a number nor a date such as 2024-03-01 10:00:00, 01/03/2024 10:00 or Mar 1, 2024 10:00:00")

// parseTime reads the time that is to be added next.
func (r *textReader) parseTime(field string) (instant, error) {
	text := field
	// As iperf writes them. No number of seconds is so large.
	if len(field) == len("20060102150405") && r.timeUnit.assumed && strings.HasPrefix(field, "20") && isDigits(field) {
		text = field[:8] + "T" + field[8:]
	}
	s, isStamp := parseStamp(text)
	if !isStamp {
		r.notation.learn(field)
		number, err := r.notation.forTime(field).plain(field)
		if errors.Is(err, errNotNumber) {
			err = errNotTime
		}
		if err != nil {
			return instant{}, err
		}
		s = stamp{}
		if s.clock, err = parseInstant(number); err != nil {
			return instant{}, err
		}
	}
	t, err := r.calendar.time(s, field, len(r.Times))
	const halfDay = 12 * 3600
	switch {
	case err != nil:
		return t, err
	case r.gaps != "" && s.kind != plainNumber && s.kind != timeOfDay:
		return t, fmt.Errorf("is a date, not a gap; leave out %s", r.options.name("gaps"))
	case r.gaps != "" && t.since(instant{}) < 0:
		return t, errors.New("is a gap, and is negative")
	case r.gaps == "" && s.kind == timeOfDay && len(r.Times) > 0 && t.since(r.origin) < r.Times[len(r.Times)-1]-halfDay:
		return t, errors.New("seems to be past midnight; write the dates too, as tcpdump -tttt does")
	}
	r.fractions = r.fractions || t.fraction != 0
	return t, nil
}

// cutSpan takes apart an interval as tshark and iperf write it: "0 <> 1" or "0.0-1.0".
func cutSpan(field string) (from, to string, ok bool) {
	if from, to, ok = strings.Cut(field, "<>"); !ok {
		from, to, ok = strings.Cut(field, "-")
		ok = ok && strings.Contains(from, ".") && strings.Contains(to, ".")
	}
	from, to = strings.TrimSpace(from), strings.TrimSpace(to)
	return from, to, ok && isNumber(from) && (isNumber(to) || to == "Dur")
}

func isSpan(field string) bool {
	_, _, ok := cutSpan(field)
	return ok
}
