// Package solve finds roots and minima of functions of one variable, and adds
// numbers that are kept as logarithms.
package solve

import "math"

// Falling returns a point of (lo, hi] where f ≤ 0, within a relative tolerance
// of where f changes sign. It needs f(lo) > 0 ≥ f(hi); f may be infinite or jump.
func Falling(f func(float64) float64, lo, hi, tolerance float64) float64 {
	above, below := f(lo), f(hi)
	lastSide := 0
	for step := 1; hi-lo > tolerance*math.Abs(hi) && step <= 400; step++ {
		// False position in its Illinois form. A bisection now and then limits
		// the cost of a jump, and the margin makes both ends close in.
		x := lo + (hi-lo)*above/(above-below)
		if step%4 == 0 || math.IsNaN(x) || math.IsInf(below, 0) {
			x = (lo + hi) / 2
		}
		margin := tolerance * math.Abs(hi) / 2
		x = min(max(x, lo+margin), hi-margin)
		if y := f(x); y > 0 {
			if lastSide > 0 {
				below /= 2
			}
			lo, above, lastSide = x, y, 1
		} else {
			if lastSide < 0 {
				above /= 2
			}
			hi, below, lastSide = x, y, -1
		}
	}
	return hi
}

// Minimum returns where f is least in [lo, hi], for 0 < lo < hi, and its value
// there. It scans a logarithmic grid and refines every dip, so f may have several.
func Minimum(f func(float64) float64, lo, hi float64) (x, y float64) {
	const perDecade, atLeast = 6, 12
	n := max(atLeast, int(perDecade*math.Log10(hi/lo)))
	at := func(i int) float64 { return lo * math.Pow(hi/lo, float64(min(max(i, 0), n))/float64(n)) }
	values := make([]float64, n+1)
	for i := range values {
		values[i] = f(at(i))
	}
	x, y = lo, values[0]
	for i, v := range values {
		if math.IsInf(v, 1) || i > 0 && v >= values[i-1] || i < n && v > values[i+1] {
			continue
		}
		if v < y {
			x, y = at(i), v
		}
		if nearX, nearY := golden(f, at(i-1), at(i+1)); nearY < y {
			x, y = nearX, nearY
		}
	}
	return x, y
}

// golden is a golden-section search, down to what float64 can tell apart.
func golden(f func(float64) float64, lo, hi float64) (x, y float64) {
	const shrink = 1 / math.Phi
	left, right := hi-shrink*(hi-lo), lo+shrink*(hi-lo)
	atLeft, atRight := f(left), f(right)
	for hi-lo > 2e-8*hi {
		if atLeft < atRight {
			hi, right, atRight = right, left, atLeft
			left = hi - shrink*(hi-lo)
			atLeft = f(left)
		} else {
			lo, left, atLeft = left, right, atRight
			right = lo + shrink*(hi-lo)
			atRight = f(right)
		}
	}
	if atLeft < atRight {
		return left, atLeft
	}
	return right, atRight
}

// LogAdd is log(exp(a) + exp(b)).
func LogAdd(a, b float64) float64 {
	a, b = max(a, b), min(a, b)
	if math.IsInf(b, -1) || math.IsInf(a, 1) {
		return a
	}
	return a + math.Log1p(math.Exp(b-a))
}

// LogGamma is log Γ(x) for x > 0.
func LogGamma(x float64) float64 {
	y, _ := math.Lgamma(x)
	return y
}
