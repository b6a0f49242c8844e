package rare

import (
	"math"
	"slices"

	"github.com/fluidsim/fluidsim/sim/internal/random"
	"github.com/fluidsim/fluidsim/sources"
)

// periodic is an on-off source with a uniform phase. Backwards in time a cycle
// is silence, plateau, burst. Phases run from −silence to plateau + burst, so
// that they are finest near the burst however long the silence is.
type periodic struct {
	silence, plateau, burst, period float64
	// A source has either a peak or a batch, and the other is zero.
	rho, peak, batch float64
	// sends weighs each phase by what the copy sends in it.
	sends bool
}

func newPeriodic(s sources.OnOff) source {
	e, _ := s.Envelope()
	p := &periodic{silence: s.Sigma / s.Rho, plateau: s.Plateau, burst: e.BurstTime(), period: s.Period(), rho: s.Rho}
	if math.IsInf(s.Peak, 1) {
		p.batch = s.Sigma
	} else {
		p.peak = s.Peak
	}
	return p
}

func (p *periodic) sending() (own model, besides bool) {
	sending := *p
	sending.sends = true
	return &sending, false
}

// bursts counts none in a window of a period or more, where a burst is no chance event.
func (p *periodic) bursts(_, t float64) bursts {
	if p.sends || t >= p.period {
		return bursts{}
	}
	volume := p.batch + p.peak*min(t, p.burst)
	return bursts{usual: volume, largest: volume, apart: p.rho * min(t, p.plateau)}
}

// split parts a window into the volume of its whole periods and the time left over.
func (p *periodic) split(t float64) (volume, rest float64) {
	rest = math.Mod(t, p.period)
	return p.rho * (t - rest), rest
}

func (p *periodic) most(t float64) float64 {
	if p.sends { // under a tilt of 1, the scale is the largest volume
		_, volume := p.arcs(tilt{theta: 1}, t, 0)
		return volume
	}
	volume, rest := p.split(t)
	return volume + p.batch + p.peak*min(rest, p.burst) + p.rho*min(max(rest-p.burst, 0), p.plateau)
}

// window is the volume sent in a time t, less than a period, from a phase, its
// derivative in the phase, and the number of bursts that touch that time.
func (p *periodic) window(phase, t float64) (volume, slope, bursts float64) {
	add := func(from, to, rate float64) {
		if to <= 0 || from >= t {
			return
		}
		volume += rate * (min(to, t) - max(from, 0))
		if to > t {
			slope += rate
		}
		if from < 0 {
			slope -= rate
		}
	}
	for _, start := range [2]float64{-phase, p.period - phase} {
		burst := start + p.plateau
		add(start, burst, p.rho)
		add(burst, burst+p.burst, p.peak)
		if burst+p.burst > 0 && burst <= t {
			volume, bursts = volume+p.batch, bursts+1
		}
	}
	return volume, slope, bursts
}

// arc is a range of phases over which the tilted density is exponential. It runs
// from its densest end, along a signed length, over which the density falls by
// the factor 1 + fall = exp(−decay). An arc of no length is the places in a batch.
type arc struct {
	from, length, decay, fall float64
	mass                      float64
}

const maxArcs = 8

// arcs covers the phases, ascending and with a cut at the given one. The masses
// add up to E exp(θ·A(t) + η·N(t)) / exp(logScale).
func (p *periodic) arcs(by tilt, t, cut float64) (arcs [maxArcs]arc, logScale float64) {
	whole, rest := p.split(t)
	end := p.plateau + p.burst
	cuts := [maxArcs]float64{-p.silence, cut, 0, p.plateau, end, -rest, p.plateau - rest, end - rest}
	for i := range cuts {
		if cuts[i] < -p.silence {
			cuts[i] = min(cuts[i]+p.period, end)
		}
	}
	slices.Sort(cuts[:])
	var peaks [maxArcs]float64 // of the tilt's logarithm, on each arc
	for i := range maxArcs - 1 {
		length := cuts[i+1] - cuts[i]
		if length == 0 {
			continue
		}
		middle := cuts[i] + length/2
		volume, slope, bursts := p.window(middle, rest)
		rise := math.Abs(slope) * length
		a := arc{from: cuts[i], length: length, decay: by.theta * rise, mass: length / p.period * p.weight(middle)}
		if slope > 0 {
			a.from, a.length = cuts[i+1], -length
		}
		arcs[i], peaks[i] = a, by.theta*(volume+rise/2)+by.eta*bursts
	}
	if p.sends && p.batch > 0 {
		volume, _, _ := p.window(p.plateau, rest)
		arcs[maxArcs-1] = arc{from: p.plateau, decay: by.theta * p.batch, mass: p.batch / (p.rho * p.period)}
		peaks[maxArcs-1] = by.theta * (volume + p.batch)
	}
	highest := math.Inf(-1)
	for i := range arcs {
		if arcs[i].mass > 0 {
			highest = max(highest, peaks[i])
		}
	}
	for i := range arcs {
		if a := &arcs[i]; a.mass > 0 {
			if a.mass *= math.Exp(peaks[i] - highest); a.decay > 0 {
				a.fall = math.Expm1(-a.decay)
				a.mass *= -a.fall / a.decay
			}
		}
	}
	return arcs, by.theta*whole + highest
}

// weight is the density of a phase, relative to the uniform one.
func (p *periodic) weight(phase float64) float64 {
	switch {
	case !p.sends:
		return 1
	case phase < 0:
		return 0
	case phase < p.plateau:
		return 1
	}
	return p.peak / p.rho
}

func (p *periodic) logMGF(by tilt, t float64) float64 {
	arcs, logScale := p.arcs(by, t, 0)
	sum := 0.0
	for i := range arcs {
		sum += arcs[i].mass
	}
	return logScale + math.Log(sum)
}

// tiltedPeriodic draws only the copies that send before the horizon.
type tiltedPeriodic struct {
	*periodic
	count           int
	active, horizon float64
	arcs            []arc
	cumulative      []float64
}

func (p *periodic) tilted(count int, by tilt, t, horizon float64) law {
	idleBelow := -min(horizon, p.silence)
	arcs, _ := p.arcs(by, t, idleBelow)
	l := &tiltedPeriodic{periodic: p, count: count, horizon: horizon}
	idle, active := 0.0, 0.0
	for _, a := range arcs {
		if a.from+a.length/2 < idleBelow {
			idle += a.mass
		} else if a.mass > 0 {
			active += a.mass
			l.arcs, l.cumulative = append(l.arcs, a), append(l.cumulative, active)
		}
	}
	l.active = active / (active + idle)
	return l
}

func (l *tiltedPeriodic) draw(p *past, r *random.Stream) {
	for range binomial(l.count, l.active, r) {
		a := &l.arcs[pick(l.cumulative, r)]
		along := truncatedExponential(a.decay, a.fall, r)
		start := -(a.from + along*a.length)
		if a.length == 0 {
			p.ownBatch(l.batch * (1 - along))
			start += l.period
		}
		for ; start < l.horizon; start += l.period {
			burst := start + l.plateau
			if l.plateau > 0 {
				p.send(start, burst, l.rho, false)
			}
			if l.batch == 0 {
				p.send(burst, burst+l.burst, l.peak, true)
			} else if burst >= 0 && burst < l.horizon {
				p.batch(burst, l.batch)
			}
		}
	}
}
