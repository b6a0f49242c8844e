package rare

import (
	"math"

	"github.com/fluidsim/fluidsim/sim/internal/random"
	"github.com/fluidsim/fluidsim/sources"
)

// markov is a two-state chain, which looks the same backwards in time.
type markov struct {
	// start and stop are the rates of leaving silence and of leaving a burst.
	start, stop, peak float64
}

func newMarkov(s sources.Markov) model {
	if math.IsInf(s.Peak, 1) {
		return poisson{frequency: s.Rho / s.Sigma, size: s.Sigma, varied: true}
	}
	return markov{start: s.Rho / s.Sigma, stop: (s.Peak - s.Rho) / s.Sigma, peak: s.Peak}
}

func (m markov) most(t float64) float64 { return m.peak * t }

// spectrum gives E exp(θ·A(t)) from either state, by the eigenvalues growth and
// −decay of the generator plus θ × the rates.
type spectrum struct {
	growth, decay float64
	// lead is θ·peak − growth.
	lead float64
}

func (m markov) spectrum(theta float64) spectrum {
	k := theta * m.peak
	trace, product := k-m.start-m.stop, m.start*k
	// The smaller root comes from the product, since a difference would cancel.
	larger := (math.Abs(trace) + math.Sqrt(trace*trace+4*product)) / 2
	s := spectrum{growth: larger, decay: product / larger}
	if trace < 0 {
		s.growth, s.decay = s.decay, s.growth
	}
	s.lead = m.stop * s.growth / (m.start + s.growth)
	return s
}

// from is E exp(θ·A(t) − growth·t), starting silent and starting in a burst.
func (s spectrum) from(t float64) (off, on float64) {
	gap := s.growth + s.decay
	memory := 0.0
	if gap*t < 2*negligibleDensity {
		memory = math.Exp(-gap * t)
	}
	return (s.decay + s.growth*memory) / gap, 1 + s.lead*(1-memory)/gap
}

func (m markov) logMGF(theta, t float64) float64 {
	s := m.spectrum(theta)
	off, on := s.from(t)
	return s.growth*t + math.Log((m.stop*off+m.start*on)/(m.start+m.stop))
}

// tiltedMarkov is the number of copies in a burst. Inside the window the tilt
// multiplies the rate of starts, and divides that of stops, by a boost that
// falls to 1 at the window's far end.
type tiltedMarkov struct {
	markov
	spectrum        spectrum
	count           int
	window, horizon float64
}

func (m markov) tilt(count int, theta, t, horizon float64) law {
	return &tiltedMarkov{m, m.spectrum(theta), count, t, horizon}
}

func (l *tiltedMarkov) boost(ago float64) float64 {
	if ago >= l.window {
		return 1
	}
	off, on := l.spectrum.from(l.window - ago)
	return on / off
}

// draw thins a faster chain: the last boost is an upper limit on all later ones.
func (l *tiltedMarkov) draw(p *past, r *random.Stream) {
	boost := l.boost(0)
	on := binomial(l.count, l.start*boost/(l.start*boost+l.stop), r)
	p.rate += float64(on) * l.peak
	for ago := 0.0; ; {
		starts, stops := float64(l.count-on)*l.start, float64(on)*l.stop
		limit := starts*boost + stops
		if ago += exponential(r) / limit; ago >= l.horizon {
			return
		}
		boost = l.boost(ago)
		switch u := r.Uniform() * limit; {
		case u < starts*boost:
			on++
			p.events = append(p.events, event{ago: ago, step: l.peak})
		case (limit-u)*boost < stops:
			on--
			p.events = append(p.events, event{ago: ago, step: -l.peak})
		}
	}
}
