// Package meeting works out, from the scales of the traffic alone, the ways in which bursts
// can meet at a queue: how often each happens, and roughly what backlog it leaves. That tells
// an estimate what its run may not have seen yet. No figure from here enters a value.
package meeting

import "github.com/fluidsim/fluidsim/sim/internal/threshold"

// meeting is one combination of bursts at a queue, which may be a single burst.
type meeting struct {
	// It begins with this frequency, and does so independently for the time fresh in each replication.
	frequency, fresh float64
	// periodic is 1 if its largest burst comes once a period, and 0 if at random.
	periodic float64
	// share is the part of the time that it affects. backlog is typical of that part, and usual of the rest.
	share, backlog, usual float64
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
	// observer is set if it is one flow.
	observer *Bursts
}

// expected is the number of independent occurrences that a replication shows.
func (v View) expected(m meeting, window float64) float64 {
	if v.observer == nil {
		return m.frequency * m.fresh
	}
	_, chance := v.observer.within(window)
	return m.frequency * max(m.fresh, v.observer.Fresh) * min(1, v.observer.Units*chance)
}

// certain is one occurrence in each period, but for what merging levels has lost.
const certain = 0.999

// Unseen is what meetings add to the mean of an effect of the backlog, as far as so many
// replications have had too few chances to show them.
func (v View) Unseen(replications float64, effect func(backlog float64) float64) (most float64) {
	for _, s := range v.table {
		// A run that has seen worse knows of a meeting too, so the counts add up from the worst down.
		var sum, expected, periodic float64
		for _, m := range s.meetings {
			own := v.expected(m, s.window)
			expected, periodic = expected+own, periodic+own*m.periodic
			if periodic > certain {
				break
			}
			// These are odds, since a periodic burst cannot come twice in one period, nor fail to.
			seen := replications * expected / (1 - periodic) / threshold.FewMeetings
			if share := min(1, v.weight*m.share) / (1 + seen*seen); share > negligible {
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
		for _, m := range s.meetings {
			sum += v.expected(m, s.window)
		}
		most = max(most, sum)
	}
	return most
}
