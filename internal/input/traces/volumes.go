package traces

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
)

// A column that is read as volumes may hold something else. These checks look for the signs.

// counterName matches SNMP's ifHCInOctets and Prometheus's receive_bytes_total too.
var counterName = pattern(`(?i)cumul|counter|if(hc)?(in|out)octets|_bytes_total`)

// checkForTotals looks for a counter, by its name and by values that grow with time. It may stand still,
// or wrap now and then. Exports keep a counter's name for its differences, so one sign alone only warns.
func (r *textReader) checkForTotals() error {
	const fewest, risesForEachWrap = 9, 8
	rises, falls := turns(r.Sizes)
	if r.Times[len(r.Times)-1] < r.Times[0] {
		rises, falls = falls, rises
	}
	name := r.table.name(r.sizeColumn)
	named, grows := counterName().MatchString(name), rises > risesForEachWrap*falls
	switch {
	case named && grows && r.options.SizeUnit == "":
		return fmt.Errorf(`"%s" is a running total, by its name and its values; write their differences instead, or give %s if they are no total`,
			excerpt(name), r.options.name("size-unit"))
	case grows && rises >= fewest:
		r.warn("the sizes hardly ever fall; if they are a running total, write their differences instead")
	case named && r.options.SizeUnit == "":
		r.warn(`"%s" is named like a counter; if it is a running total, write the differences instead`, excerpt(name))
	}
	return nil
}

var perTime = pattern(`(?i)(?:/|(?:^|[^\pL])per)[ _]?([\d.]*)[ _]?(\pL+)`)

// periodIn is the time, in seconds, for which a name such as "bytes/min" or "Bytes Sent/sec" gives its sizes, or 0.
func periodIn(name string) float64 {
	for _, found := range perTime().FindAllStringSubmatch(camelHump().ReplaceAllString(name, "$1 $2"), -1) {
		if u, err := chooseTimeUnit(strings.ToLower(found[2]), ""); err == nil {
			if count, err := strconv.ParseFloat(found[1], 64); err == nil {
				return count * u.value
			}
			return u.value
		}
	}
	return 0
}

// checkForRates looks for a name that speaks of a rate, such as "bit_rate". That does no harm
// where the records are as far apart as its unit of time, since rate and volume are then one number.
func (r *textReader) checkForRates() error {
	const jitter = 0.05
	name := r.table.name(r.sizeColumn)
	period := periodIn(name)
	if r.options.SizeUnit != "" || period == 0 && !hasWord(name, rateWords) {
		return nil
	}
	if step := r.usualStep(); math.Abs(step/cmp.Or(period, 1)-1) > jitter {
		doubt := fmt.Errorf(`"%s" is named like a rate, and the records are %.4g s apart; say what it holds with %s, such as bit/s or B/min, or %s for volumes`,
			excerpt(name), step, r.options.name("size-unit"), r.sizeUnit.symbol)
		if period > 0 || !hasWord(name, looseRateWords) && !hasWord(name, []string{"size", "len", "length"}) {
			return doubt
		}
		r.warn("%v", doubt)
	}
	return nil
}

// usualStep is the median distance between the first times that differ.
func (r *recording) usualStep() float64 {
	const enough = 1000
	times := slices.Compact(slices.Sorted(slices.Values(r.Times[:min(len(r.Times), enough)])))
	steps := make([]float64, max(1, len(times)-1))
	for i, t := range times[1:] {
		steps[i] = t - times[i]
	}
	slices.Sort(steps)
	return steps[len(steps)/2]
}

// strangeUnit matches what may be a unit other than B, such as the French "(ko)".
var strangeUnit = pattern(`[(\[](?:\pL\pL|[kKMG])[)\]]`)

// checkSizes questions a column such as "queue_length", and the bytes that are assumed where no unit is given.
func (r *textReader) checkSizes() error {
	const fewest, smallestPacket, smallRate = 10, 20, 100 // records, bytes, and Mbit/s
	name := r.table.name(r.sizeColumn)
	if hasWord(name, stockWords) && r.options.SizeColumn == "" {
		r.warn(`"%s" is taken for traffic, though it may be what is held somewhere; confirm it with %s`, excerpt(name), r.options.name("size-column"))
	}
	if !r.sizeUnit.assumed {
		return nil
	}
	n, fractions := len(r.Sizes), 0
	for _, bits := range r.Sizes {
		if bytes := bits / 8; bytes != math.Trunc(bytes) {
			fractions++
		}
	}
	counts := r.table.named(r.table.columnsOf(isNumber), namesCount)
	advice := fmt.Sprintf("if they are rates, give their unit, as with %s Mbit/s", r.options.name("size-unit"))
	switch mean := r.Volume() / 8 / float64(n); {
	case 2*fractions > n && mean < smallRate && !namesSize(name):
		return fmt.Errorf("most sizes hold a fraction of a byte; %s, and otherwise B", advice)
	case fractions > 0:
		r.warn("some sizes hold a fraction of a byte; %s", advice)
	case n >= fewest && mean < smallestPacket:
		r.warn("the sizes are read as bytes, and are too small for packets; %s", advice)
	case name != "" && !namesSize(name), strangeUnit().MatchString(name):
		r.warn(`the values of "%s" are taken for the bytes of each record; %s`, excerpt(name), advice)
	case counts != nil:
		r.warn(`each size counts once; if it is that of one among the "%s", write their product instead`, excerpt(r.table.name(counts[0])))
	}
	return nil
}
