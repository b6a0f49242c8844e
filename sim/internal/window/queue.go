package window

import (
	"math"

	"github.com/fluidsim/fluidsim/sim/internal/threshold"
	"github.com/fluidsim/fluidsim/sim/internal/traffic"
)

// queue is one node with the traffic that reaches it.
type queue struct {
	capacity, limit float64
	// rate is the mean inflow, or behind a finite buffer an upper limit to it.
	rate, burst float64
	flows       []traffic.Profile
	// overstated is set if higher priorities lose fluid here, which rate does not allow for.
	overstated bool
}

const (
	// balanced is the relative slack below which a load counts as 1.
	balanced = 1e-9
	// rounding is how far from 1 a sum of rates may put a load of exactly 1.
	rounding = 1e-12
)

// offered is the mean inflow if nothing were lost on the way.
func (q queue) offered() float64 {
	rate := 0.0
	for _, p := range q.flows {
		rate += p.Copies * p.Rate
	}
	return rate
}

// ceiling is the largest backlog that there could be without a buffer.
func (q queue) ceiling() float64 {
	if q.offered() > q.capacity*(1+rounding) {
		return math.Inf(1)
	}
	return q.burst
}

// full reports whether the queue has no buffer, and a load of 1.
func (q queue) full() bool {
	return math.IsInf(q.limit, 1) && q.rate >= q.capacity*(1-rounding)
}

// certainTime is the longest busy period, or the common period if that is shorter.
func (q queue) certainTime(period float64) float64 {
	slack := q.capacity - q.offered()
	switch {
	case slack >= -balanced*q.capacity && period > 0 && slack <= 0:
		return period
	case slack > 0 && period > 0:
		return min(period, q.burst/slack)
	case slack > 0:
		return q.burst / slack
	}
	return math.Inf(1)
}

// likelyTime is a time after which the start is forgotten but for a negligible chance.
func (q queue) likelyTime() float64 {
	if q.offered() == 0 { // only schedules come here, and they begin after the warm-up
		return 0
	}
	slack := q.capacity - q.rate
	// thinning allows for what finite buffers upstream have dropped.
	thinning := q.rate / q.offered()
	var variance, unregulatedVariance, lump, cycle float64
	for _, p := range q.flows {
		if p.Sigma == 0 {
			continue
		}
		v := thinning * p.Copies * p.Sigma * p.Sigma / p.Cycle
		if p.ExponentialSize {
			v *= 2
		}
		variance, cycle = variance+v, max(cycle, p.Cycle)
		if !p.Regulated {
			unregulatedVariance += v
		}
		if p.Together {
			lump += p.Copies * p.Sigma
		} else {
			lump = max(lump, p.Sigma)
		}
	}
	var time float64
	switch {
	case slack > balanced*q.capacity:
		time = threshold.Forgetting/q.decay(slack, thinning) + lump/slack
		// Even a full buffer is empty after a stretch of limit/slack that brings less than the mean.
		// One that also outlasts the bursts does so about every other time, whatever came before.
		time = min(time, threshold.Forgetting/math.Ln2*(q.limit/slack+q.longestBurst()))
	case slack < -balanced*q.capacity:
		time = (2*q.limit+min(lump, q.burst))/-slack + min(2*threshold.Forgetting*variance/(slack*slack), q.burst/-slack)
	case unregulatedVariance == 0:
		time = threshold.Forgetting * cycle
	default:
		time = math.Inf(1)
	}
	// Whatever the drift, chance takes a finite buffer to one of its ends.
	if unregulatedVariance > 0 {
		time = min(time, threshold.Forgetting*(q.limit*q.limit/unregulatedVariance/4+cycle))
	}
	if (q.rate < q.offered() || q.overstated) && q.limit > 0 && !math.IsInf(q.limit, 1) { // the true load may be nearer 1
		time = max(time, min(threshold.Forgetting*q.limit*q.limit/variance/4, threshold.Forgetting*threshold.Forgetting*q.limit/q.capacity))
	}
	return time
}

// longestBurst is the mean time for which the slowest source keeps sending, or a whole cycle if that is not known.
func (q queue) longestBurst() (time float64) {
	for _, p := range q.flows {
		if p.Regulated || math.IsInf(p.Peak, 1) {
			time = max(time, p.Cycle)
		} else {
			time = max(time, p.Grain/p.Peak)
		}
	}
	return time
}

// decay is the exponential rate at which long busy periods become unlikely. It is
// Chernoff's, for Poisson batches, which are burstier than any of the sources.
func (q queue) decay(slack, thinning float64) float64 {
	// exponent gives the rate for a tilt theta, and its derivative.
	exponent := func(theta float64) (value, slope float64) {
		value, slope = theta*slack, slack
		for _, p := range q.flows {
			if p.Together || p.Sigma == 0 {
				continue
			}
			frequency, x := thinning*p.Copies/p.Cycle, theta*p.Sigma
			growth, growthSlope := math.Expm1(x)-x, math.Expm1(x)
			if p.ExponentialSize {
				growth, growthSlope = x*x/(1-x), x*(2-x)/((1-x)*(1-x))
			}
			value, slope = value-frequency*growth, slope-frequency*growthSlope*p.Sigma
		}
		return value, slope
	}
	low, high := 0.0, math.Inf(1)
	for _, p := range q.flows {
		switch {
		case p.ExponentialSize && p.Sigma > 0:
			high = min(high, 1/p.Sigma)
		case !p.Together && p.Sigma > 0:
			high = min(high, 64/p.Sigma)
		}
	}
	if math.IsInf(high, 1) {
		return high
	}
	for range 64 {
		if _, slope := exponent((low + high) / 2); slope > 0 {
			low = (low + high) / 2
		} else {
			high = (low + high) / 2
		}
	}
	value, _ := exponent(low)
	return value
}
