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

// maximize finds, to 0.1%, the peak of a concave function that rises from
// f(0) = 0 and may fall to −Inf.
func maximize(f func(float64) float64, x float64) (at, value float64) {
	const maxDoublings, goldenSteps, golden = 200, 15, 0.381966
	value = f(x)
	for _, factor := range []float64{0.5, 2} {
		for range maxDoublings {
			next := f(x * factor)
			if next <= value && !math.IsInf(value, -1) {
				break
			}
			x, value = x*factor, next
		}
	}
	near, far := x/2, x*2
	for range goldenSteps {
		if math.Abs(near-x) > math.Abs(far-x) {
			near, far = far, near
		}
		probe := x + golden*(far-x)
		if next := f(probe); next > value {
			near, x, value = x, probe, next
		} else {
			far = probe
		}
	}
	return x, max(value, 0)
}
