package bounds

import (
	"math"

	"github.com/fluidsim/fluidsim/bounds/internal/concave"
	"github.com/fluidsim/fluidsim/bounds/internal/solve"
)

// saddle is the likeliest way to overflow when there are many sources: they
// send c·time + b in one window. [Overflow, eq. 19 to 22]
type saddle struct {
	// time is the critical time scale t₀, and tilt the θ that attains the rate.
	time, tilt float64
	// rate is minus the logarithm of the Chernoff bound for the window; +Inf if
	// the level cannot be exceeded.
	rate float64
	// variance is κ²: the sum of the sources' variances under the tilt, which is
	// not what equation 22 prints.
	variance float64
}

func chernoff(s *site) (tail, error) {
	return manySources(s, func(p saddle) float64 { return -p.rate })
}

// bahadurRao is [Overflow, eq. 18].
func bahadurRao(s *site) (tail, error) {
	return manySources(s, func(p saddle) float64 {
		if math.IsInf(p.rate, 1) {
			return logZero
		}
		return -p.rate - math.Log(p.tilt*math.Sqrt(2*math.Pi*p.variance))
	})
}

func manySources(s *site, logOverflow func(saddle) float64) (tail, error) {
	classes, err := s.mix()
	at := func(b float64) saddle {
		if _, ok := s.saddles[b]; !ok {
			s.saddles[b] = findSaddle(classes, s.spare, b)
		}
		return s.saddles[b]
	}
	return tail{
		kind:        Approximation,
		logOverflow: func(b float64) float64 { return logOverflow(at(b)) },
		details: func(b float64) map[string]float64 {
			if p := at(b); !math.IsInf(p.rate, 1) {
				return map[string]float64{"t0": p.time, "theta": p.tilt}
			}
			return nil
		},
	}, err
}

// findSaddle needs the classes' total rate to be below c. Where b is out of
// reach, the time is that which the worst backlog takes to build.
func findSaddle(classes []Class, c, b float64) saddle {
	if worst, at := classCurve(classes).Backlog(c); b >= worst || near(b, worst) {
		return saddle{time: at, rate: math.Inf(1)}
	}
	windows := make([]windowVolume, len(classes))
	tilt := 0.0
	solveAt := func(t float64) saddle {
		for i, k := range classes {
			windows[i].set(k, t)
		}
		p := tiltToward(windows, c*t+b, tilt)
		p.time, tilt = t, p.tilt
		return p
	}
	lo, hi := overflowTimes(classes, c, b)
	t, _ := solve.Minimum(func(t float64) float64 { return solveAt(t).rate }, lo, hi)
	return solveAt(t)
}

func classCurve(classes []Class) concave.Curve {
	curves := make([]concave.Curve, len(classes))
	for i, k := range classes {
		curves[i] = concave.Min(bucketLines(k)...)
	}
	return concave.Sum(curves)
}

// overflowTimes is a range of positive window lengths that holds the likeliest
// one in which the classes send more than c·t + b.
func overflowTimes(classes []Class, c, b float64) (lo, hi float64) {
	lo, hi = classCurve(classes).Above(b, c)
	// Batches can overflow in no time at all, but the rate grows without limit
	// as the window shrinks below the time to serve b. Only b = 0 goes to the limit.
	shortest := b / c * 1e-4
	if b == 0 {
		shortest = hi
		for _, k := range classes {
			shortest = min(shortest, k.Sigma/c)
		}
		shortest *= 1e-9
	}
	return max(lo, min(shortest, hi*1e-4)), hi
}

// tiltToward solves [Overflow, eq. 21] for a volume above the mean, by Newton's
// method within a bracket. The guess may be 0.
func tiltToward(windows []windowVolume, volume, guess float64) saddle {
	most := 0.0
	for i := range windows {
		most += windows[i].count * windows[i].most
	}
	if volume >= most || near(volume, most) {
		return saddle{rate: math.Inf(1)}
	}
	var p saddle
	lo, hi, tilt := 0.0, math.Inf(1), guess
	for range 200 {
		var logMGF, mean, variance float64
		for i := range windows {
			w := &windows[i]
			l, m, v := w.cumulants(tilt)
			logMGF, mean, variance = logMGF+w.count*l, mean+w.count*m, variance+w.count*v
		}
		p = saddle{tilt: tilt, rate: tilt*volume - logMGF, variance: variance}
		if mean < volume {
			lo = tilt
		} else {
			hi = tilt
		}
		// The mean can grow exponentially with the tilt, so step on its logarithm.
		step := math.Log(volume/mean) * mean / variance
		if math.Abs(step) <= 1e-10*tilt || hi-lo <= 1e-10*lo {
			break
		}
		if tilt += step; !(tilt > lo && tilt < hi) || lo > 0 && tilt > 16*lo {
			tilt = min((lo+hi)/2, 16*lo)
			if lo == 0 {
				tilt = hi / 8
			}
		}
	}
	return p
}
