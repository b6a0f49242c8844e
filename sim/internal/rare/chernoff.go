package rare

import "math"

// logMGF is log E exp(θ·A(t)) for all the traffic.
func (q *queue) logMGF(theta, t float64) float64 {
	sum := theta * q.steady * t
	for _, c := range q.classes {
		sum += float64(c.count) * c.logMGF(theta, t)
	}
	return sum
}

// chernoff finds, from a guess, the tilt under which a window t brings volume on
// average, and the exponent for which P(A(t) ≥ volume) ≤ exp(−exponent).
func (q *queue) chernoff(t, volume, guess float64) (theta, exponent float64) {
	if volume <= q.meanRate*t {
		return 0, 0
	}
	if !q.canExceed(t, volume) {
		return 0, math.Inf(1)
	}
	if guess == 0 {
		guess = 1 / volume
	}
	return maximize(func(theta float64) float64 { return theta*volume - q.logMGF(theta, t) }, guess)
}

// maximize comes within a few hundredths of the peak of a concave function that
// rises from f(0) = 0 and may fall to −Inf.
func maximize(f func(float64) float64, guess float64) (at, value float64) {
	const maxDoublings, maxSteps, golden, flat = 200, 40, 0.381966, 0.05
	type point struct{ x, y float64 }
	try := func(x float64) point { return point{x, f(x)} }
	near, best, far := try(guess/2), try(guess), try(2*guess)
	for range maxDoublings {
		if near.y > best.y || math.IsInf(best.y, -1) {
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
	return best.x, max(best.y, 0)
}
