package traces

import (
	"cmp"
	"fmt"
	"math"
	"slices"
)

// checkReading questions what was assumed, where the records speak against it. They are still in the file's order.
func (r *textReader) checkReading() error {
	if len(r.Times) < 2 {
		return nil
	}
	if err := r.checkForGaps(); err != nil {
		return err
	}
	if err := r.checkTimeUnit(); err != nil {
		return err
	}
	if r.commas && r.noCommas {
		r.warn("only some sizes have a comma between thousands; if those are lists, as tshark prints for a packet within a packet, add -E occurrence=f")
	}
	if r.sizeColumn == noColumn || r.sizeUnit.rate {
		return nil
	}
	if err := cmp.Or(r.checkForTotals(), r.checkForRates()); err != nil {
		return err
	}
	return r.checkSizes()
}

// checkForGaps looks for times that fall as often as they rise. Shuffled times do too, but they
// spread evenly from 0, while gaps crowd around one value and are seldom as long as a second.
func (r *textReader) checkForGaps() error {
	const fewest, earliestEpoch = 5, 1e8
	first := r.origin.since(instant{}) * r.secondsPerUnit
	if kind := r.calendar.first.kind; kind != plainNumber && kind != timeOfDay || r.options.Gaps != "" || r.gaps != "" || r.paired() || first > earliestEpoch {
		return nil
	}
	rises, falls := turns(r.Times)
	option := r.options.name("gaps")
	if rises+falls == 0 {
		return fmt.Errorf("all records have the same time; if it is the gap before or after each, say which with %s", option)
	}
	if len(r.Times) < fewest || !wanders(rises, falls) {
		return nil
	}
	sorted := slices.Sorted(slices.Values(r.Times))
	n, uneven := float64(len(sorted)), 0.0
	for i, t := range sorted { // the distance of Kolmogorov and Smirnov
		uneven = max(uneven, math.Abs((first+t)/(first+sorted[len(sorted)-1])-(float64(i)+0.5)/n))
	}
	switch {
	case first+sorted[0] < 0:
	case uneven > 0.25+1/math.Sqrt(n) && first+sorted[len(sorted)/2] < 1:
		return fmt.Errorf("%d of %d times are earlier than the one before, so they look like gaps; give %s before or after, for the gap before or after each record, or none to sort them",
			falls, len(sorted), option)
	default:
		r.warn("the times fall about as often as they rise; if they are the gaps between records, give %s before or after", option)
	}
	return nil
}

// turns counts the steps up and down from one value to the next.
func turns(values []float64) (rises, falls int) {
	for i, v := range values[1:] {
		if v > values[i] {
			rises++
		} else if v < values[i] {
			falls++
		}
	}
	return rises, falls
}

// wanders is true of values that fall about as often as they rise, or never change.
func wanders(rises, falls int) bool { return 4*min(rises, falls) >= rises+falls }

func (r *textReader) checkTimeUnit() error {
	const yearFiveThousand = 1e11
	if next := r.table.name(r.timeColumn + 1); !r.fractions && !r.paired() && r.timeColumn+1 != r.sizeColumn && isUnit(next, timeUnitWords) && !namesRate(next) {
		r.warn(`the times are whole numbers, and "%s" is not used; if it holds their fractions, join the two columns`, excerpt(next))
	}
	if r.notation.semicolons && r.notation.decimal == 0 && slices.ContainsFunc(r.table.rows, func(row []string) bool { return grouped(row[r.timeColumn], '.') }) {
		r.warn("the points in the times are read as decimal points; if they stand between thousands, remove them")
	}
	if first := r.calendar.first; first.kind != plainNumber && !first.hasClock && !r.paired() {
		if rises, falls := turns(r.Times); rises+falls < len(r.Times)-1 {
			r.warn("the dates have no time of day, so the records of a day arrive at once; if there is one, write it as in 2024-03-01 10:00:00")
		}
	}
	if r.calendar.first.kind != plainNumber || !r.timeUnit.assumed || r.spans {
		return nil
	}
	option := r.options.name("time-unit")
	if r.origin.whole > yearFiveThousand {
		return fmt.Errorf("the first time, %d, is too large for seconds since 1970; say whether it is in ms, us, ns or s with %s", r.origin.whole, option)
	}
	// Spreadsheets count days from 1900. These are the years 2000 to 2050, and a span of ten.
	if days := r.origin.whole; days > 36_525 && days < 55_000 && slices.Max(r.Times) < 3653 {
		r.warn("the times are read as seconds; if they are a spreadsheet's dates, give %s days", option)
	}
	switch name, eachSecond := r.table.name(r.timeColumn), r.spread != "" && r.Times[1] == 1; {
	case !r.fractions && !eachSecond:
		r.warn("every time is a whole number, and is read as seconds; if they are ms or us, say so with %s", option)
	case name != "" && r.options.TimeColumn == "" && !namesTime(name) && !namesGap(name) && !namesStart(name):
		r.warn(`the values of "%s" are taken for seconds; if they are not, give their unit with %s`, excerpt(name), option)
	}
	return nil
}

// checkRates looks at the sorted times of a log of rates.
func (r *textReader) checkRates(intervals []interval) {
	const pause = 20 // times the usual interval
	if shared := len(r.Times) - len(intervals); shared > 0 {
		r.warn("%d rates have the time of the one before, and are averaged with it; if they are of different links, choose one with %s", shared, r.options.name("where"))
	}
	lengths := make([]float64, len(intervals))
	for i, v := range intervals {
		lengths[i] = v.to - v.from
	}
	slices.Sort(lengths)
	if longest, usual := lengths[len(lengths)-1], lengths[len(lengths)/2]; longest > pause*usual {
		r.warn("one rate is held for %.4g s, and most for %.4g s; if the log paused there, split it", longest, usual)
	}
}
