// Package meeting works out, from the scales of the traffic alone, the ways in which bursts
// can meet at a queue: how often each happens, and roughly what backlog it leaves. That tells
// an estimate what its run may not have seen yet. No figure from here enters a value.
package meeting

import "github.com/fluidsim/fluidsim/sim/internal/threshold"

// meeting is one combination of bursts at a queue, which may be a single burst.
type meeting struct {
	level
	// lasts is the time for which the rate stays, and draining that in which its backlog then goes.
	lasts, draining float64
	// backlog is typical of those times, and usual of the rest.
	backlog, usual float64
	// spill is the part of the fluid that a full buffer would drop.
	spill float64
}

// table lists the meetings on each time scale. One event may appear on several.
type table []onScale

type onScale struct {
	window   float64
	meetings []meeting
}

// View is the meetings at a queue, as some observer has the chance to see them.
type View struct {
	table table
	// weight turns a share of the time into a share of what is observed.
	weight float64
	// meanRate is set if all the fluid is observed.
	meanRate float64
	// observer is set if it is one flow.
	observer *flow
	lost     bool
	// reach, if set, is the chance that a meeting of random size passes the level that is watched.
	reach func(backlog float64) float64
}

// Watching is the view of a level. Bursts of random size give a chance to see it only if they are large enough.
func (v View) Watching(reach func(backlog float64) float64) View {
	v.reach = reach
	return v
}

// Lost is the view of the fluid that is dropped while the effect lasts.
func (v View) Lost() View {
	v.lost = true
	return v
}

// part is how much of the observer's fluid the view stands for.
func (v View) part() float64 {
	if v.observer == nil {
		return 1
	}
	return 1 - v.observer.outside
}

// share is the part of what is observed that a meeting affects.
func (v View) share(m *meeting) float64 {
	switch {
	case v.lost && v.meanRate > 0: // what is dropped comes faster than it could be served
		return min(1, m.chance*m.rate/v.meanRate) * m.spill
	case v.lost:
		return min(1, m.chance) * m.spill
	}
	return min(1, v.weight*m.chance*(1+m.draining/m.lasts))
}

// expected is the number of independent occurrences that a replication shows.
func (v View) expected(m *meeting, window float64) float64 {
	if v.observer == nil {
		return m.chance / m.lasts * m.fresh
	}
	b := v.observer.through(window)
	_, chance := b.within(window)
	return m.chance / m.lasts * max(m.fresh, b.Fresh) * min(1, b.Units*chance*(1+m.draining/m.lasts))
}

// Unfamiliar is the weight of an event that a run expects so many times: 1 while it may well
// have been missed, and falling as the run's own variance comes to allow for it.
func Unfamiliar(expected float64) float64 {
	const few = threshold.FewMeetings
	return 1 / (1 + expected*expected/(few*few))
}

// certain is one occurrence in each period, but for what merging levels has lost.
const certain = 0.999

// Unseen is what meetings add to the mean of an effect of the backlog, as far as so many
// replications have had too few chances to show them.
func (v View) Unseen(replications float64, effect func(backlog float64) float64) float64 {
	return v.weighted(replications, effect, func(_ *meeting, seen float64) float64 { return Unfamiliar(seen) })
}

// Skew is how much farther the interval of a mean must reach up than down, since most runs
// lack their share of the very largest among bursts of random size.
func (v View) Skew(replications float64, effect func(backlog float64) float64) float64 {
	return v.weighted(replications, effect, func(m *meeting, seen float64) float64 {
		return m.varied * threshold.VariedSkew / (threshold.VariedSkew + seen)
	})
}

// weighted is the largest sum, over the time scales, of what meetings add to the mean of an effect.
// Each has a weight that depends on how often the replications can expect to have seen it.
func (v View) weighted(replications float64, effect func(backlog float64) float64, weight func(m *meeting, seen float64) float64) (most float64) {
	for _, s := range v.table {
		// A run that has seen worse knows of a meeting too, so the counts add up from the worst down.
		var sum, expected, periodic float64
		for i := range s.meetings {
			m := &s.meetings[i]
			own := v.expected(m, s.window)
			if v.reach != nil && m.varied > 0 {
				own *= 1 - m.varied*(1-v.reach(m.backlog))
			}
			expected, periodic = expected+own, periodic+own*m.periodic
			if periodic > certain {
				break
			}
			// These are odds, since a periodic burst cannot come twice in one period, nor fail to.
			seen := replications * expected / (1 - periodic)
			if share := v.part() * v.share(m) * weight(m, seen); share > negligible {
				sum += share * (effect(m.backlog) - effect(m.usual))
			}
		}
		most = max(most, sum)
	}
	return most
}

// Expected is the number of times that a replication sees a queue form.
func (v View) Expected() (most float64) {
	for _, s := range v.table {
		sum := 0.0
		for i := range s.meetings {
			sum += v.expected(&s.meetings[i], s.window)
		}
		most = max(most, sum)
	}
	return most
}
