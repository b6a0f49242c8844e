package plan

import (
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
		if err := errors.Join(s.sharpen(ctx, &bad, found.precision), s.sharpen(ctx, &good, found.precision)); err != nil {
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
	inner, outer := found.outwards(good, bad, reading.surelyMeets)
	safe, bounded := along(inner, outer, inner.high, outer.high, 1), outer.surelyMeets()
	inner, outer = found.outwards(bad, good, reading.surelyFails)
	bold := along(outer, inner, outer.low, inner.low, 0)
	if !outer.surelyFails() {
		bold = outer.x
	}
	s.conclude(answer, value, bold, safe, bounded, bad, good)
	if half := math.Abs(safe-bold) / 2; bounded && answer.Value.Present() && dense && half > 2*found.reach(value) {
		answer.addNote("The runs could not pin this down to the precision asked for.")
	}
	return found.err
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
