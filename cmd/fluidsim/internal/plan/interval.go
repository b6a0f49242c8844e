package plan

import (
	"cmp"
	"context"
	"errors"
	"math"

	"github.com/fluidsim/fluidsim/results"
)

// addInterval places the answer between two neighbours, and gives it the
// interval of the values that the runs can neither pass nor fail.
func (s *simulator) addInterval(ctx context.Context, answer *Answer, found *search, bad, good probe) error {
	if err := s.lookHarder(ctx, &good); err != nil {
		return err
	}
	dense := found.dense(good.x, bad.x)
	if bad.x == good.x { // the preferred end of the range meets the targets
		bad.x += math.Copysign(found.reach(good.x), good.x-(s.axis.low+s.axis.high)/2)
		bad.reading, dense = failing, false
	} else if dense {
		if err := s.closeIn(ctx, found, &bad, &good); err != nil {
			return err
		}
	}
	// along interpolates where the values are dense, and else keeps to the better one.
	along := func(worse, better probe, from, to, fallback float64) float64 {
		fraction := crossing(from, to, fallback)
		x, inside := s.axis.toward(worse.x, better.x, fraction*math.Abs(better.x-worse.x))
		switch {
		case dense && fraction == 0 && !s.axis.discrete():
			x = worse.x
		case !dense || !inside:
			x = better.x
		}
		return min(max(x, s.axis.low), s.axis.high)
	}
	value := along(bad, good, bad.value, good.value, 1)
	ends := func(from, awayFrom probe, sure func(reading) bool, end func(reading) float64) (inner, outer probe) {
		if inner, outer = found.outwards(from, awayFrom, sure); dense && !inner.surelyFails() && !inner.surelyMeets() {
			return found.tighten(inner, outer, sure, end)
		}
		return inner, outer
	}
	inner, outer := ends(good, bad, reading.surelyMeets, func(r reading) float64 { return r.high })
	safe, bounded := along(inner, outer, inner.high, outer.high, 1), outer.surelyMeets()
	inner, outer = ends(bad, good, reading.surelyFails, func(r reading) float64 { return r.low })
	bold := along(outer, inner, outer.low, inner.low, 0)
	if !outer.surelyFails() {
		bold = outer.x
	}
	if dense && bad.surelyFails() && good.surelyMeets() { // no run has borne out the interpolation
		bold, safe = bad.x, good.x
	}
	s.conclude(answer, value, bold, safe, bounded, bad, good)
	if half := math.Abs(safe-bold) / 2; bounded && answer.Value.Present() && dense && half > 2*found.reach(value) {
		answer.addNote("The runs could not pin this down to the precision asked for.")
	}
	return found.err
}

// closeIn runs where the neighbours interpolate to, until one of them is within its own noise
// of the limit. A metric can bend between them, as a tail does where one more peak fits the link.
func (s *simulator) closeIn(ctx context.Context, found *search, bad, good *probe) error {
	const mostRuns = 3
	err := errors.Join(s.sharpen(ctx, bad, found.precision), s.sharpen(ctx, good, found.precision))
	for range mostRuns {
		x, inside := s.axis.toward(bad.x, good.x, crossing(bad.value, good.value, 0)*math.Abs(good.x-bad.x))
		if err != nil || !inside || !bad.surelyFails() || !good.surelyMeets() || found.exact(*bad) && found.exact(*good) {
			break
		}
		between := found.read(x, found.precision)
		if err = cmp.Or(found.err, s.sharpen(ctx, &between, found.precision)); between.meets() {
			*good = between
		} else {
			*bad = between
		}
	}
	return err
}

// conclude fills in the answer, unless it rests on a run that shows too little.
func (s *simulator) conclude(answer *Answer, value, bold, safe float64, bounded bool, bad, good probe) {
	answer.Value, answer.Low, answer.High = results.Number(value), results.Number(min(bold, safe, value)), results.Number(max(bold, safe, value))
	if !bounded {
		if s.Maximize {
			answer.Low = results.Absent()
		} else {
			answer.High = results.Absent()
		}
	}
	caveat := s.runs[good.x].caveat
	if bad.vague() && !good.vague() {
		caveat = s.runs[bad.x].caveat
	}
	if good.vague() || bad.vague() {
		answer.Value, answer.Unresolved, answer.Note = results.Absent(), true, cannotTell
	}
	answer.addNote(caveat)
}

const cannotTell = "The simulation cannot tell whether the targets are met here."
