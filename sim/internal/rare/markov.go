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
	// sends says that the copy is in a burst now.
	sends bool
}

func newMarkov(s sources.Markov) source {
	if math.IsInf(s.Peak, 1) {
		return poisson{frequency: s.Rho / s.Sigma, size: s.Sigma, varied: true}
	}
	return markov{start: s.Rho / s.Sigma, stop: (s.Peak - s.Rho) / s.Sigma, peak: s.Peak}
}

func (m markov) sending() (own model, besides bool) {
	m.sends = true
	return m, false
}

func (m markov) most(t float64) float64 { return m.peak * t }

func (m markov) bursts(theta, t float64) bursts {
	if m.sends { // it has its burst, and a longer one is likelier than a second
		return bursts{}
	}
	length := m.spectrum(tilt{theta: theta}).promise(t) / m.stop
	return bursts{usual: m.peak * min(length, t), largest: m.peak * t, decay: m.stop / m.peak}
}

// spectrum gives the mean of a tilt's factor from either state, by the eigenvalues of the
// generator with θ × the peak added in a burst, and with each start weighed by exp(η).
type spectrum struct {
	// growth is the larger eigenvalue, and gap its distance from the other.
	growth, gap float64
	// start is the weighed rate of starts.
	start float64
	// off and on, divided by the gap, are what from tends to.
	off, on float64
}

func (m markov) spectrum(by tilt) spectrum {
	start := m.start * math.Exp(by.eta)
	difference, product := by.theta*m.peak-m.stop+m.start, start*m.stop
	gap := math.Sqrt(difference*difference + 4*product)
	// The two parts of the gap; the smaller comes from the product, since a difference would cancel.
	up := (gap + math.Abs(difference)) / 2
	down := product / up
	if difference < 0 {
		up, down = down, up
	}
	return spectrum{growth: up - m.start, gap: gap, start: start, off: down + start, on: up + m.stop}
}

// from is E exp(θ·A(t) + η·starts − growth·t), beginning silent and beginning in a burst.
func (s spectrum) from(t float64) (off, on float64) {
	memory, rest := 0.0, 1.0
	switch x := s.gap * t; {
	case x < 0.5:
		rest = -math.Expm1(-x)
		memory = 1 - rest
	case x < 700:
		memory = math.Exp(-x)
		rest = 1 - memory
	}
	rest /= s.gap
	return memory + rest*s.off, memory + rest*s.on
}

// promise is how much more the tilt expects of a time t that begins in a burst.
func (s spectrum) promise(t float64) float64 {
	off, on := s.from(t)
	return on / off
}

func (m markov) logMGF(by tilt, t float64) float64 {
	s := m.spectrum(by)
	off, on := s.from(t)
	if m.sends {
		return s.growth*t + math.Log(on)
	}
	return s.growth*t + math.Log((m.stop*off+s.start*on)/(m.start+m.stop))
}

// tiltedMarkov is the number of copies in a burst. Inside the window the tilt multiplies
// the rate of starts, and divides that of stops, by the promise of the rest of the window.
type tiltedMarkov struct {
	markov
	spectrum        spectrum
	count           int
	window, horizon float64
}

func (m markov) tilted(count int, by tilt, t, horizon float64) law {
	return &tiltedMarkov{m, m.spectrum(by), count, t, horizon}
}

// draw thins a faster chain. The promise moves steadily to 1 at the window's far end, so
// its values at the two ends of a stretch limit all those in between.
func (l *tiltedMarkov) draw(p *past, r *random.Stream) {
	s, on := &l.spectrum, l.count
	promise := s.promise(l.window)
	if !l.sends {
		on = binomial(l.count, s.start*promise/(s.start*promise+l.stop), r)
	}
	p.inBursts(on, l.peak)
	for ago := 0.0; ago < l.window; {
		until, last := l.window, 1.0
		if middle := (ago + l.window) / 2; promise < 0.5 && middle > ago { // else nearly every start would be thinned out
			until, last = middle, s.promise(l.window-middle)
		}
		starts, stops := float64(l.count-on)*s.start, float64(on)*l.stop
		limit := starts*max(promise, last) + stops/min(promise, last)
		if ago += exponential(r) / limit; ago >= until {
			ago, promise = until, last
			continue
		}
		promise = s.promise(l.window - ago)
		switch u := r.Uniform() * limit; {
		case u < starts*promise:
			on += l.step(p, ago, 1)
		case (limit-u)*promise < stops:
			on += l.step(p, ago, -1)
		}
	}
	for ago := l.window; ; {
		starts, stops := float64(l.count-on)*l.start, float64(on)*l.stop
		if ago += exponential(r) / (starts + stops); ago >= l.horizon {
			return
		}
		if r.Uniform()*(starts+stops) < starts {
			on += l.step(p, ago, 1)
		} else {
			on += l.step(p, ago, -1)
		}
	}
}

func (l *tiltedMarkov) step(p *past, ago float64, copies int) int {
	p.add(event{ago: ago, step: float64(copies) * l.peak, burst: copies > 0})
	return copies
}
