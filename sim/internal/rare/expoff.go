package rare

import (
	"math"
	"sort"

	"gonum.org/v1/gonum/integrate/quad"

	"github.com/fluidsim/fluidsim/sim/internal/random"
	"github.com/fluidsim/fluidsim/sources"
)

// expOff alternates bursts of one length with exponential silences, and looks
// the same backwards in time.
//
// A window holds some whole bursts and a time "cut" of bursts that its two ends
// cut short. The whole bursts are Poisson points in the silent time that is
// left, so both numbers have an explicit joint law.
type expOff struct {
	// start is the rate of leaving silence.
	start, burst, peak float64
	// sends says that the copy is in a burst now, which N(t) then leaves out.
	sends bool
}

func newExpOff(s sources.ExpOff) source {
	if math.IsInf(s.Peak, 1) {
		return poisson{frequency: s.Rho / s.Sigma, size: s.Sigma}
	}
	return expOff{start: s.Rho / s.Sigma, burst: sources.Envelope(s).BurstTime(), peak: s.Peak}
}

func (e expOff) most(t float64) float64 { return e.peak * t }

func (e expOff) sending() (own model, besides bool) {
	e.sends = true
	return e, false
}

func (e expOff) bursts(_, t float64) bursts {
	b := bursts{usual: e.peak * min(e.burst, t)}
	if b.largest = b.usual; e.sends {
		b.apart = b.largest
	}
	return b
}

// panel is a range of cut times, for one number of whole bursts, over which the
// density varies little. A panel of no width is the case without cut bursts.
type panel struct {
	whole            int
	logFactorial     float64
	from, to         float64
	logCeiling, mass float64
}

// tiltedExpOff is the tilted law of what a window holds.
type tiltedExpOff struct {
	expOff
	// reward is the tilt per unit of time in a burst.
	reward, window float64
	// eta is the tilt for each burst, and near and far weigh one that either end of the window cuts.
	eta, near, far float64
	// Masses are relative to exp(logScale).
	logScale float64
	panels   []panel
	// covered is the mass of one burst that spans the window, and silent of none in it.
	covered, silent, total float64

	count           int
	active, horizon float64
	cumulative      []float64
}

// cutDensity is the weight of cut, against 1 for no cut burst: the sum of that for a
// cut burst at the near end alone, at the far end alone, and at both.
func (l *tiltedExpOff) cutDensity(cut float64, oneEnd bool) (near, far, both float64) {
	if oneEnd {
		if near = l.near; !l.sends {
			far = l.far
		}
	}
	return near, far, l.near * l.far * min(cut, 2*l.burst-cut)
}

// logDensity is the log of the tilt times the Poisson probability of the whole bursts.
func (l *tiltedExpOff) logDensity(p *panel, cut float64) float64 {
	on := float64(p.whole)*l.burst + cut
	mean := l.start * max(l.window-on, 0)
	if p.whole == 0 {
		return l.reward*on - mean
	}
	return l.reward*on - mean + float64(p.whole)*(math.Log(mean)+l.eta) - p.logFactorial
}

// span is the panel from one cut time to another, or to the end of the window.
func (l *tiltedExpOff) span(whole int, from, to float64) panel {
	room := l.window - float64(whole)*l.burst
	p := panel{whole: whole, from: from, to: min(to, room)}
	p.logFactorial, _ = math.Lgamma(float64(whole + 1))
	mode := room - float64(whole)/(l.start+l.reward)
	p.logCeiling = l.logDensity(&p, min(max(mode, p.from), p.to))
	return p
}

// negligibleDensity, as a logarithm below the greatest, is lost in rounding.
const negligibleDensity = 40

// windowLaw integrates the tilted law. If only its total is wanted, a bell of
// hundreds of terms is summed from every few of them, which is as accurate.
func (e expOff) windowLaw(by tilt, t float64, totalOnly bool) *tiltedExpOff {
	l := &tiltedExpOff{expOff: e, reward: by.theta * e.peak, window: t, eta: by.eta, near: e.start}
	if l.far = e.start * math.Exp(by.eta); !e.sends {
		l.near = l.far
	}
	ceiling := func(whole int) float64 { return l.span(whole, 0, 2*e.burst).logCeiling }
	last := max(int(min(math.Ceil(t/e.burst), 1<<40))-1, 0)
	likeliest := sort.Search(last, func(whole int) bool { return ceiling(whole+1) < ceiling(whole) })
	l.logScale = ceiling(likeliest)
	// Cut bursts weigh start × burst, which may be tiny, against none.
	floor := l.logScale - negligibleDensity + min(math.Log(l.far*min(e.burst, t)), 0)
	first := sort.Search(likeliest, func(whole int) bool { return ceiling(whole) > floor })
	stride := 1
	if totalOnly && first > 0 && ceiling(last) < floor {
		stride = max((likeliest-first)/20, 1)
	}
	for whole := first; whole <= last && ceiling(whole) > floor; whole += stride {
		if whole > 0 && !e.sends {
			uncut := l.span(whole, 0, 0)
			uncut.mass = math.Exp(uncut.logCeiling - l.logScale)
			l.panels = append(l.panels, uncut)
		}
		l.integrate(l.span(whole, 0, e.burst), floor)
		l.integrate(l.span(whole, e.burst, 2*e.burst), floor)
	}
	if !e.sends {
		l.silent = math.Exp(-e.start*t - l.logScale)
	}
	if t < e.burst {
		l.covered = l.near * (e.burst - t) * math.Exp(l.reward*t-l.logScale)
	}
	l.total = l.silent + l.covered
	for i := range l.panels {
		l.total += float64(stride) * l.panels[i].mass
	}
	return l
}

var legendreNodes, legendreWeights = func() (x, w [12]float64) {
	quad.Legendre{}.FixedLocations(x[:], w[:], 0, 1)
	return x, w
}()

// integrate adds the panel, halved until quadrature is good to about twelve
// digits and rejection is quick.
func (l *tiltedExpOff) integrate(p panel, floor float64) {
	if p.to <= p.from || p.logCeiling < floor {
		return
	}
	// A panel that holds little needs fewer digits, and is seldom drawn.
	maxRange := min(3+max(l.logScale-p.logCeiling-5, 0)/2, 12)
	width := p.to - p.from
	// The rule integrates a low power of the silent time exactly, even down to zero.
	polynomial := p.whole <= 4 && (l.start+l.reward)*width < 1
	steep := p.logCeiling-min(l.logDensity(&p, p.from), l.logDensity(&p, p.to)) > maxRange
	if steep && !polynomial && width > l.window*rounding {
		l.integrate(l.span(p.whole, p.from, p.from+width/2), floor)
		l.integrate(l.span(p.whole, p.from+width/2, p.to), floor)
		return
	}
	for i, x := range legendreNodes {
		cut := p.from + x*width
		near, far, both := l.cutDensity(cut, p.from < l.burst)
		p.mass += legendreWeights[i] * width * (near + far + both) * math.Exp(l.logDensity(&p, cut)-l.logScale)
	}
	l.panels = append(l.panels, p)
}

func (e expOff) logMGF(by tilt, t float64) float64 {
	l := e.windowLaw(by, t, true)
	if e.sends {
		return l.logScale + math.Log(l.total/(e.start*e.burst))
	}
	return l.logScale + math.Log(l.total) - math.Log1p(e.start*e.burst)
}

func (e expOff) tilted(count int, by tilt, t, horizon float64) law {
	l := e.windowLaw(by, t, false)
	l.count, l.horizon = count, horizon
	sum := 0.0
	add := func(mass float64) {
		sum += mass
		l.cumulative = append(l.cumulative, sum)
	}
	for _, p := range l.panels {
		add(p.mass)
	}
	add(l.covered)
	add(l.silent * -math.Expm1(-e.start*(horizon-t)))
	if l.active = 1; !e.sends {
		l.active = sum / l.total
	}
	return l
}

func (l *tiltedExpOff) draw(p *past, r *random.Stream) {
	if l.sends {
		p.inBursts(-1, 0) // N(t) leaves this one out
	}
	for range binomial(l.count, l.active, r) {
		// next is the start of the first burst that does not end inside the window.
		var next float64
		switch i := pick(l.cumulative, r); i {
		case len(l.panels):
			next = -r.Uniform() * (l.burst - l.window)
		case len(l.panels) + 1:
			next = l.window - math.Log1p(r.Uniform()*math.Expm1(-l.start*(l.horizon-l.window)))/l.start
		default:
			next = l.drawWindow(p, &l.panels[i], r)
		}
		for ; next < l.horizon; next += l.burst + exponential(r)/l.start {
			p.send(next, next+l.burst, l.peak, true)
		}
	}
}

// drawWindow adds the bursts that end inside the window, and returns the start of the next.
func (l *tiltedExpOff) drawWindow(p *past, in *panel, r *random.Stream) float64 {
	near, far := l.drawCuts(in, r)
	p.send(0, near, l.peak, true)
	silence, ago := max(l.window-near-far-float64(in.whole)*l.burst, 0), near
	for left := in.whole; left > 0; left-- {
		gap := silence * (1 - math.Exp(-exponential(r)/float64(left))) // the least of so many uniforms
		p.send(ago+gap, ago+gap+l.burst, l.peak, true)
		silence, ago = silence-gap, ago+gap+l.burst
	}
	if far > 0 {
		return l.window - far
	}
	return l.window + exponential(r)/l.start
}

// drawCuts draws, by rejection, how much of a burst lies at each end of the window.
func (l *tiltedExpOff) drawCuts(in *panel, r *random.Stream) (near, far float64) {
	if in.from == in.to {
		return 0, 0
	}
	oneEnd := in.from < l.burst
	onlyNear, onlyFar, most := l.cutDensity(min(max(l.burst, in.from), in.to), oneEnd)
	either := onlyNear + onlyFar
	for {
		cut := in.from + r.Uniform()*(in.to-in.from)
		_, _, both := l.cutDensity(cut, oneEnd)
		switch u := r.Uniform() * (either + most) * math.Exp(in.logCeiling-l.logDensity(in, cut)); {
		case u < onlyNear:
			return cut, 0
		case u < either:
			return 0, cut
		case u < either+both:
			least := max(cut-l.burst, 0)
			near = least + r.Uniform()*(cut-2*least)
			return near, cut - near
		}
	}
}
