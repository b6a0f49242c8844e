package rare

import "math"

// chernoff finds the tilts under which a queue's traffic is likeliest to bring a volume.
type chernoff struct {
	*queue
	// spent adds up the rough time of the work, in nanoseconds.
	spent *float64
}

// bound says that a window brings a volume, in some way, with a chance of at most exp(−exponent).
type bound struct {
	theta, exponent float64
	// tilts follow the classes. Only those of the way's groups differ from θ.
	tilts []tilt
}

func (c chernoff) classLogMGF(i int, by tilt, t float64) float64 {
	class := &c.classes[i]
	*c.spent += class.effort
	return float64(class.count) * class.logMGF(by, t)
}

// best finds, from a guess of θ, the tightest bound on A(t) ≥ volume in a way. Under its
// tilts the window brings that volume on average, and each group's bursts are in their range.
func (c chernoff) best(w way, t, volume, guess float64) bound {
	free := w.ungrouped(c.queue)
	b := bound{tilts: make([]tilt, len(c.classes))}
	exponent := func(theta float64) float64 {
		sum := theta * (volume - c.steady*t)
		for _, i := range free {
			b.tilts[i] = tilt{theta: theta}
			sum -= c.classLogMGF(i, b.tilts[i], t)
		}
		for _, g := range w {
			by, logMean := c.confine(g, theta, t)
			for _, i := range g.classes {
				b.tilts[i] = by
			}
			sum -= logMean
		}
		return sum
	}
	if guess*volume < 0.1 {
		guess = 1 / volume
	}
	if volume > 0 {
		b.theta = maximize(exponent, guess)
	}
	b.exponent = exponent(b.theta)
	return b
}

const (
	// mostEta limits the tilt for a burst. A way that needs nearly as much is impossible, and
	// its negative leaves no burst at all.
	mostEta = 200
	// saturated, as θ × a burst's volume, makes the tilt draw all but whole bursts.
	saturated = 40
)

// confine finds the tilt that keeps a group's bursts in their range, and a limit on
// log E[exp(θ·A(t)); N(t) in the range].
func (c chernoff) confine(g group, theta, t float64) (by tilt, logMean float64) {
	// Where the bursts are few, θ may be vast for them. Less of it draws the same pasts, and does not overflow.
	if by.theta = theta; !math.IsInf(g.most, 1) {
		for _, i := range g.classes {
			b := c.classes[i].bursts(0, t)
			by.theta = min(by.theta, min(g.most, 1)*b.decay+saturated/b.largest)
		}
	}
	if by.theta < theta {
		logMean = (theta - by.theta) * g.mostVolume(c.queue, t)
	}
	if g.most == 0 {
		by.eta = -mostEta
		return by, logMean + c.groupLogMGF(g, by, t)
	}
	logMGF, bursts := c.meanBursts(g, by, t)
	if math.IsInf(logMGF, 1) {
		return by, logMGF
	}
	wanted := min(max(bursts, g.least), g.most)
	// The first step is exact for a Poisson number. Longer ones follow until the root is bracketed.
	const near = 0.05
	low, high := -float64(mostEta), float64(mostEta)
	for stretch := 1.0; math.Abs(bursts-wanted) > near*math.Sqrt(max(wanted, 1)) && high-low > near/wanted; stretch *= 2 {
		if bursts < wanted {
			low = by.eta
		} else {
			high = by.eta
		}
		if by.eta += stretch * math.Log(wanted/max(bursts, rounding)); !(low < by.eta && by.eta < high) {
			by.eta = (low + high) / 2
		}
		logMGF, bursts = c.meanBursts(g, by, t)
	}
	if by.eta > mostEta-1 {
		return by, math.Inf(-1)
	}
	return by, logMean + logMGF - by.eta*wanted
}

func (c chernoff) groupLogMGF(g group, by tilt, t float64) (sum float64) {
	for _, i := range g.classes {
		sum += c.classLogMGF(i, by, t)
	}
	return sum
}

// meanBursts is a group's logMGF, and its mean number of bursts under the tilt.
func (c chernoff) meanBursts(g group, by tilt, t float64) (logMGF, bursts float64) {
	const step = 0.01
	logMGF = c.groupLogMGF(g, by, t)
	return logMGF, max(c.groupLogMGF(g, tilt{by.theta, by.eta + step}, t)-logMGF, 0) / step
}

// maximize comes within a few hundredths of the peak of a concave function of x ≥ 0,
// which may fall to −Inf.
func maximize(f func(float64) float64, guess float64) float64 {
	const maxDoublings, maxSteps, golden, flat = 200, 40, 0.381966, 0.05
	type point struct{ x, y float64 }
	try := func(x float64) point { return point{x, f(x)} }
	origin := f(0)
	if math.IsInf(origin, 1) {
		return 0
	}
	near, best, far := try(guess/2), try(guess), try(2*guess)
	for range maxDoublings {
		if near.y >= best.y && math.Abs(near.y-origin) < flat && math.Abs(best.y-origin) < flat {
			if near.y > origin {
				return near.x
			}
			return 0
		} else if near.y > best.y || math.IsInf(best.y, -1) {
			near, best, far = try(near.x/2), near, best
		} else if far.y > best.y {
			near, best, far = best, far, try(2*far.x)
		} else {
			break
		}
	}
	for step := 0; step < maxSteps && best.y-min(near.y, far.y) > flat; step++ {
		if math.Abs(near.x-best.x) > math.Abs(far.x-best.x) {
			near, far = far, near
		}
		if probe := try(best.x + golden*(far.x-best.x)); probe.y > best.y {
			near, best = best, probe
		} else {
			far = probe
		}
	}
	return best.x
}
