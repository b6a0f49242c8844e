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
}

func newPeriodic(s sources.OnOff) model {
	e, _ := s.Envelope()
	p := &periodic{silence: s.Sigma / s.Rho, plateau: s.Plateau, burst: e.BurstTime(), period: s.Period(), rho: s.Rho}
	if math.IsInf(s.Peak, 1) {
		p.batch = s.Sigma
	} else {
		p.peak = s.Peak
	}
	return p
}

// split parts a window into the volume of its whole periods and the time left over.
func (p *periodic) split(t float64) (volume, rest float64) {
	rest = math.Mod(t, p.period)
	return p.rho * (t - rest), rest
}

func (p *periodic) most(t float64) float64 {
	volume, rest := p.split(t)
	return volume + p.batch + p.peak*min(rest, p.burst) + p.rho*min(max(rest-p.burst, 0), p.plateau)
}

// window is the volume sent in a time t, less than a period, from a phase, and
// its derivative in the phase.
func (p *periodic) window(phase, t float64) (volume, slope float64) {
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
		if burst > 0 && burst <= t {
			volume += p.batch
		}
	}
	return volume, slope
}

// arc is a range of phases over which the tilted density is exponential. It runs
// from its densest end, along a signed length, over which the density falls by
// the factor 1 + fall = exp(−decay).
type arc struct {
	from, length, decay, fall float64
	mass                      float64
}

const maxArcs = 7

// arcs covers the phases, ascending and with a cut at the given one. The masses
// add up to E exp(θ·A(t)) / exp(logScale).
func (p *periodic) arcs(theta, t, cut float64) (arcs [maxArcs]arc, logScale float64) {
	whole, rest := p.split(t)
	end := p.plateau + p.burst
	cuts := [maxArcs + 1]float64{-p.silence, cut, 0, p.plateau, end, -rest, p.plateau - rest, end - rest}
	for i := range cuts {
		if cuts[i] < -p.silence {
			cuts[i] = min(cuts[i]+p.period, end)
		}
	}
	slices.Sort(cuts[:])
	most := p.most(rest)
	for i := range arcs {
		length := cuts[i+1] - cuts[i]
		if length == 0 {
			continue
		}
		volume, slope := p.window(cuts[i]+length/2, rest)
		rise := math.Abs(slope) * length
		a := arc{from: cuts[i], length: length, decay: theta * rise}
		if slope > 0 {
			a.from, a.length = cuts[i+1], -length
		}
		a.mass = length / p.period * math.Exp(theta*min(volume+rise/2-most, 0))
		if a.decay > 0 {
			a.fall = math.Expm1(-a.decay)
			a.mass *= -a.fall / a.decay
		}
		arcs[i] = a
	}
	return arcs, theta * (whole + most)
}

func (p *periodic) logMGF(theta, t float64) float64 {
	arcs, logScale := p.arcs(theta, t, 0)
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

func (p *periodic) tilt(count int, theta, t, horizon float64) law {
	idleBelow := -min(horizon, p.silence)
	arcs, _ := p.arcs(theta, t, idleBelow)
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
		a, along := &l.arcs[pick(l.cumulative, r)], r.Uniform()
		if a.decay > 0 {
			along = -math.Log1p(along*a.fall) / a.decay
		}
		for start := -(a.from + along*a.length); start < l.horizon; start += l.period {
			burst := start + l.plateau
			if l.plateau > 0 {
				p.send(start, burst, l.rho, l.horizon)
			}
			if l.batch == 0 {
				p.send(burst, burst+l.burst, l.peak, l.horizon)
			} else if burst >= 0 && burst < l.horizon {
				p.events = append(p.events, event{ago: burst, batch: l.batch})
			}
		}
	}
}
