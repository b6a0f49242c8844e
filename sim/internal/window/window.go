// Package window chooses how long a replication warms up and how long it measures.
package window

import (
	"cmp"
	"math"
	"slices"

	"github.com/fluidsim/fluidsim/internal/model"
	"github.com/fluidsim/fluidsim/sim/internal/threshold"
	"github.com/fluidsim/fluidsim/sim/internal/traffic"
)

// Window is the time that a replication covers.
type Window struct {
	Horizon float64
	// Spread is positive where flows with fixed phases have no common period in
	// reach, so that replications must sample stretches of this much time.
	Spread float64
	// Period is that of the whole network where nothing is random, if it has one.
	Period float64
	// Lone says that all that varies is one periodic source. Its phase then changes nothing over a whole Period.
	Lone bool
	// Once says that some traffic is sent a single time, so that there is no long run.
	Once bool
	Settling
}

// Choose fits a window to a valid network.
func Choose(net *model.Network, profiles []traffic.Profile) Window {
	w, once := forLastingFlows(net, profiles), slices.IndexFunc(profiles, func(p traffic.Profile) bool { return p.Once })
	if once < 0 {
		return w
	}
	// What is sent once must be seen to leave, also from behind the bursts of other flows.
	if !slices.ContainsFunc(profiles, func(p traffic.Profile) bool { return !p.Once }) {
		w.Warmup = 0
	}
	const margin = 1.001
	drained := roundUp(margin * (profiles[once].Cycle + w.Warmup))
	if slices.ContainsFunc(profiles, func(p traffic.Profile) bool { return p.Cycle > 0 && !p.Once }) {
		drained = math.Ceil(drained/w.Horizon) * w.Horizon
	}
	w.Once, w.Horizon = true, drained
	return w.inSlots(net.Spec.Slot)
}

func forLastingFlows(net *model.Network, profiles []traffic.Profile) Window {
	var all, fixed []float64
	random, ergodic := false, false
	eventRate, copies := 0.0, 0.0
	for _, p := range profiles {
		if p.Once {
			continue
		}
		if p.Period > 0 {
			all = append(all, p.Period)
		}
		if p.Fixed {
			fixed = append(fixed, p.Period)
		}
		random, ergodic = random || p.Random, ergodic || p.Random && p.Period == 0
		eventRate, copies = eventRate+p.EventRate, copies+p.Copies
	}
	if net.Spec.Slot > 0 {
		eventRate += 1 / net.Spec.Slot
	}
	period := 0.0
	if !ergodic {
		period = commonPeriod(all, net.Spec.Slot, threshold.MostPeriodEvents/eventRate)
	}
	w := Window{Settling: settle(net, profiles, period)}
	w.Warmup, w.Relaxation = roundUp(w.Warmup), roundUp(w.Relaxation)
	if eventRate == 0 { // constant rates
		w.Horizon, w.Period = 1, 1
		return w
	}
	if w.Lone = isLone(net, profiles); (!random || w.Lone) && period > 0 {
		w.Horizon, w.Period = period, period
		return w.inSlots(net.Spec.Slot)
	}

	worthStarting := max(threshold.LeastEvents, 2*copies) / eventRate
	w.Horizon = roundUp(max(threshold.HorizonWarmups*w.Warmup, worthStarting))
	switch {
	case period > 0 && period <= 2*w.Horizon:
		w.Horizon = period
	case !ergodic && slices.Max(all) < w.Horizon:
		// Phases are kept for ever, so a second period shows little that is new.
		w.Horizon = roundUp(max(slices.Max(all), 2*w.Warmup))
	case !ergodic:
		w.Horizon = min(w.Horizon, usualPeriod(profiles, max(2*w.Warmup, worthStarting)))
	}
	if len(fixed) > 0 {
		longest := max(slices.Max(fixed), w.Horizon)
		if lineUp := commonPeriod(fixed, net.Spec.Slot, threshold.LineUpHorizons*longest); lineUp > 0 {
			w.Horizon = math.Ceil(w.Horizon/lineUp-1e-9) * lineUp
		} else {
			w.Spread = threshold.SpreadPeriods * slices.Max(fixed)
		}
	}
	return w.inSlots(net.Spec.Slot)
}

func isLone(net *model.Network, profiles []traffic.Profile) bool {
	varying := slices.DeleteFunc(slices.Clone(profiles), func(p traffic.Profile) bool { return p.EventRate == 0 && !p.Once })
	return net.Spec.Slot == 0 && len(varying) == 1 && varying[0].Copies == 1 && varying[0].Period > 0
}

// usualPeriod is the shortest period, from least up, within which nearly all the events
// and nearly all the burstiness of the traffic repeat. It is +Inf if there is none.
func usualPeriod(profiles []traffic.Profile, least float64) float64 {
	var events, bursts float64
	for _, p := range profiles {
		events, bursts = events+p.EventRate, bursts+p.Copies*p.Rate*p.Sigma
	}
	usual, slowEvents, slowBursts := math.Inf(1), 0.0, 0.0
	for _, p := range slices.SortedStableFunc(slices.Values(profiles), func(a, b traffic.Profile) int { return cmp.Compare(b.Period, a.Period) }) {
		if p.Period < least || slowEvents > threshold.SlowShare*events || slowBursts > threshold.SlowShare*bursts {
			break
		}
		usual, slowEvents, slowBursts = p.Period, slowEvents+p.EventRate, slowBursts+p.Copies*p.Rate*p.Sigma
	}
	return usual
}

func (w Window) inSlots(slot float64) Window {
	w.Warmup, w.Horizon = WholeSlots(w.Warmup, slot), WholeSlots(w.Horizon, slot)
	return w
}

// WholeSlots rounds a time up to whole slots, if time is slotted.
func WholeSlots(time, slot float64) float64 {
	if slot == 0 {
		return time
	}
	return max(0, math.Ceil(time/slot*(1-1e-12))) * slot
}

// commonPeriod is the least time, up to limit, that the periods and the slot
// all divide, or else 0.
func commonPeriod(periods []float64, slot, limit float64) float64 {
	common := slot
	for _, period := range periods {
		if common == 0 {
			common = period
			continue
		}
		multiple := denominator(common/period, limit/common)
		if multiple == 0 {
			return 0
		}
		common *= multiple
	}
	return common
}

// denominator is the least whole q, up to limit, that makes q·x whole, or else 0.
func denominator(x, limit float64) float64 {
	// Any x is within rounding of a fraction with large enough terms.
	const rounding, largestTerms = 4e-15, 1e12
	previous, q := 0.0, 1.0
	for rest := x; q == 1 || q <= limit && q*q*x < largestTerms; {
		if math.Abs(q*x-math.Round(q*x)) <= rounding*q*x {
			return q
		}
		rest = 1 / (rest - math.Floor(rest))
		previous, q = q, math.Floor(rest)*q+previous
	}
	return 0
}

// roundUp keeps three digits. They read well, and the last bits of exp and log,
// which differ between processors, cannot change them.
func roundUp(x float64) float64 {
	if x <= 0 || math.IsInf(x, 1) {
		return x
	}
	power := int(math.Floor(math.Log10(x))) - 2
	if power < 0 {
		return math.Ceil(x*math.Pow10(-power)) / math.Pow10(-power)
	}
	return math.Ceil(x/math.Pow10(power)) * math.Pow10(power)
}
