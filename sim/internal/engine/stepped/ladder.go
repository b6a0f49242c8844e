package stepped

import (
	"slices"

	"github.com/fluidsim/fluidsim/sim/internal/engine"
	"github.com/fluidsim/fluidsim/sim/internal/kernel"
	"github.com/fluidsim/fluidsim/sim/internal/probe"
)

// ladder is a meter for all the flows of a bundle.
type ladder struct {
	gauge func(sample *probe.Sample, rider int) *probe.Gauge
	// levels are those of all the gauges. rungs has, for each gauge, where its own are among them.
	levels []float32
	rungs  [][]int32
	// sums has for each gauge, lane after lane, the longest wait and then the mass above each level.
	sums [][]float64
}

// newLadder is nil if all the gauges are off.
func (e *bank) newLadder(riders int, gauge func(*probe.Sample, int) *probe.Gauge) *ladder {
	all, size := probe.Gauge{}, 0
	for rider := range riders {
		form := gauge(e.setup.Form, rider)
		all.On, all.Levels, size = all.On || form.On, append(all.Levels, form.Levels...), size+kernel.Lanes*(1+len(form.Levels))
	}
	if !all.On {
		return nil
	}
	all.Watch()
	l, room := &ladder{gauge, e.levels(all.Levels), make([][]int32, riders), make([][]float64, riders)}, make([]float64, size)
	for rider := range riders {
		for _, level := range gauge(e.setup.Form, rider).Levels {
			rung, _ := slices.BinarySearch(all.Levels, level)
			l.rungs[rider] = append(l.rungs[rider], int32(rung))
		}
		size = kernel.Lanes * (1 + len(l.rungs[rider]))
		l.sums[rider], room = room[:size], room[size:]
	}
	return l
}

func (l *ladder) sumsOf(rider, lane int) (longest *float64, above []float64) {
	size := 1 + len(l.rungs[rider])
	sums := l.sums[rider][lane*size:][:size]
	return &sums[0], sums[1:]
}

func (l *ladder) reset() {
	for _, sums := range l.sums {
		clear(sums)
	}
}

// report fills the gauges of a lane's sample.
func (l *ladder) report(sample *probe.Sample, lane int, step float64) {
	for rider := range l.rungs {
		longest, above := l.sumsOf(rider, lane)
		g := l.gauge(sample, rider)
		g.Max = *longest * step
		copy(g.Above, above)
	}
}

// party is the sightings of one flow whose fluid may pass the next level of its gauge.
type party struct {
	climbers    []sighting
	rider, next int
}

// climb adds the sightings' parts of so many scratch.ramps to their sums. A flow takes part only in those
// groups of levels that hold one of its own. Steps and sightings drop out once the levels are beyond them.
func (e *bank) climb(l *ladder, steps int) {
	s := e.scratch
	parties, picks := e.muster(l), append(s.picks[:0], s.everyStep[:steps]...)
	for len(parties) > 0 && len(picks) > 0 {
		first := int32(len(l.levels))
		for _, p := range parties {
			first = min(first, l.rungs[p.rider][p.next])
		}
		e.kernels.TailSoFar(s.ramps, picks, (*[kernel.TailLevels + 1]float32)(l.levels[first:]), s.soFar, s.changed)
		rank(s.ranks[:steps+1], picks)
		e.work[engine.TailStep] += float64(len(picks) + steps/rankedSteps)
		left := parties[:0]
		for _, p := range parties {
			if e.readRungs(l, &p, first); len(p.climbers) > 0 && p.next < len(l.rungs[p.rider]) {
				left = append(left, p)
			}
		}
		parties, picks = left, passing(picks, s.changed)
	}
}

// muster sorts the sightings into parties. It takes a flow's longest wait to be the tracer's, in the blocks where it is seen.
func (e *bank) muster(l *ladder) []party {
	s := e.scratch
	s.climbers, s.parties = slices.Grow(s.climbers[:0], len(s.sightings)), s.parties[:0]
	start := 0
	for i, seen := range s.sightings {
		rider, reached := int(seen.rider), s.waited.Longest[seen.lane]
		longest, above := l.sumsOf(rider, int(seen.lane))
		if float64(reached) > *longest {
			*longest = float64(reached)
		}
		if len(above) > 0 && reached > l.levels[l.rungs[rider][0]] {
			s.climbers = append(s.climbers, seen)
		}
		if last := i+1 == len(s.sightings) || s.sightings[i+1].rider != seen.rider; last && len(s.climbers) > start {
			s.parties, start = append(s.parties, party{climbers: s.climbers[start:], rider: rider}), len(s.climbers)
		}
	}
	return s.parties
}

// readRungs adds to a party's sums for its levels in scratch.soFar, which has the group from the rung first on.
func (e *bank) readRungs(l *ladder, p *party, first int32) {
	s, rungs, n := e.scratch, l.rungs[p.rider][p.next:], 0
	for n < len(rungs) && rungs[n] < first+kernel.TailLevels {
		n++
	}
	if n == 0 {
		return
	}
	e.work[engine.Rung] += float64(len(p.climbers))
	kept, sums, size := 0, l.sums[p.rider][1+p.next:], 1+len(l.rungs[p.rider])
climbers:
	for k := range p.climbers {
		c := &p.climbers[k]
		from, to, above := c.from.among(s.ranks), c.to.among(s.ranks), sums[int(c.lane)*size:][:n]
		for i, rung := range rungs[:n] {
			table := s.soFar[rung-first:]
			part := to.of(table, kernel.TailLevels, c.lane) - from.of(table, kernel.TailLevels, c.lane)
			if part <= 0 {
				continue climbers
			}
			above[i] += c.rate * part
		}
		if kept < k {
			p.climbers[kept] = *c
		}
		kept++
	}
	p.climbers, p.next = p.climbers[:kept], p.next+n
}

// rankedSteps take rank as long as one step takes TailSoFar.
const rankedSteps = 8

// rank counts the picks before each step.
func rank(ranks, picks []uint16) {
	clear(ranks)
	for _, pick := range picks {
		ranks[pick+1] = 1
	}
	count := uint16(0)
	for k, picked := range ranks {
		count += picked
		ranks[k] = count
	}
}

// among is the same moment in a table of only the picks.
func (m moment) among(ranks []uint16) moment {
	return moment{int(ranks[m.row]), m.share * float64(ranks[m.row+1]-ranks[m.row])}
}
