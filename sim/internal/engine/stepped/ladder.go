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

// climber is a sighting, with the sums of its gauge that it has yet to add to.
type climber struct {
	sighting
	above []float64
}

// climb adds the sightings' parts of so many scratch.ramps to their sums. A flow's longest wait is taken to be
// the tracer's, in the blocks where it is seen. Steps and sightings drop out once the levels are beyond them.
func (e *bank) climb(l *ladder, steps int) {
	s := e.scratch
	climbers := s.climbers[:0]
	for _, seen := range s.sightings {
		longest, above := l.sumsOf(int(seen.rider), int(seen.lane))
		reached := s.waited.Longest[seen.lane]
		if float64(reached) > *longest {
			*longest = float64(reached)
		}
		if len(above) > 0 && reached > l.levels[0] {
			climbers = append(climbers, climber{seen, above})
		}
	}
	s.climbers = climbers
	picks := append(s.picks[:0], s.everyStep[:steps]...)
	for first := int32(0); len(climbers) > 0; first += kernel.TailLevels {
		e.kernels.TailSoFar(s.ramps, picks, (*[kernel.TailLevels + 1]float32)(l.levels[first:]), s.soFar, s.changed)
		e.work[engine.TailStep] += float64(len(picks))
		e.work[engine.Rung] += float64(len(climbers))
		ranks, kept := rank(s.ranks, s.changed[:len(picks)]), 0
		for i := range climbers {
			c := &climbers[i]
			top := c.part(s.soFar[kernel.TailLevels-1:], kernel.TailLevels)
			rungs := l.rungs[c.rider]
			for rungs = rungs[len(rungs)-len(c.above):]; len(rungs) > 0 && rungs[0] < first+kernel.TailLevels; rungs = rungs[1:] {
				c.above[0] += c.part(s.soFar[rungs[0]-first:], kernel.TailLevels)
				c.above = c.above[1:]
			}
			if len(rungs) > 0 && top > 0 {
				c.from, c.to = c.from.among(ranks), c.to.among(ranks)
				climbers[kept], kept = *c, kept+1
			}
		}
		climbers, picks = climbers[:kept], passing(picks, s.changed)
	}
}

// rank counts the picks that passed before each, and twice more those of them all.
func rank(ranks, passed []uint16) []uint16 {
	ranks = ranks[:len(passed)+2]
	count := uint16(0)
	for k, lanes := range passed {
		ranks[k] = count
		count += uint16(anyLane(lanes))
	}
	ranks[len(passed)], ranks[len(passed)+1] = count, count
	return ranks
}

// among is the same moment in a table of only those picks that passed.
func (m moment) among(ranks []uint16) moment {
	return moment{int(ranks[m.row]), m.share * float64(ranks[m.row+1]-ranks[m.row])}
}
