package plan

import "math"

// reading is what a method says at one value of the parameter: the largest,
// among the targets, of metric ÷ limit. The targets are met if it is at most 1.
// It is +Inf where the scenario is overloaded or invalid, or the method silent.
type reading struct {
	// low and high are the 95% interval of value.
	value, low, high float64
}

func exactly(value float64) reading { return reading{value, value, value} }

var failing = exactly(math.Inf(1))

// relativeTo divides by a target's limit. Nothing but zero meets a limit of zero.
func (r reading) relativeTo(limit float64) reading {
	ratio := func(x float64) float64 {
		if x <= 0 {
			return 0
		}
		return x / limit
	}
	return reading{ratio(r.value), ratio(r.low), ratio(r.high)}
}

// and is the reading for both of two targets.
func (r reading) and(other reading) reading {
	return reading{max(r.value, other.value), max(r.low, other.low), max(r.high, other.high)}
}

// allowance keeps a metric that equals its limit from failing by rounding.
const allowance = 1 + 1e-12

func (r reading) meets() bool       { return r.value <= allowance }
func (r reading) surelyMeets() bool { return r.high <= allowance }
func (r reading) surelyFails() bool { return r.low > allowance }

// unknown claims nothing about a value.
func unknown(value float64) reading { return reading{value, 0, math.Inf(1)} }

// vague reports an interval that holds the limit and is so wide that the value says
// little: nothing was seen, or too little, or the weights of samples are not to be trusted.
func (r reading) vague() bool {
	const wide = 4
	return !r.surelyMeets() && !r.surelyFails() && r.high > wide*r.value
}

// blind reports a vague reading that seems to meet the targets.
func (r reading) blind() bool { return r.meets() && r.vague() }

// beyondDoubt reports that the limit is twice as far from the value as the
// interval reaches, so that a more precise run would not change the verdict.
func (r reading) beyondDoubt() bool {
	if r.surelyFails() {
		return math.IsInf(r.low, 1) || r.low*r.low > r.value
	}
	return r.high*r.high <= r.value || r.value == 0 && r.surelyMeets()
}

// crossing is the fraction of the way from one ratio to another at which it is 1,
// taking its logarithm to be linear. Where that tells nothing it is the fallback.
func crossing(from, to, fallback float64) float64 {
	fraction := math.Log(from) / math.Log(from/to)
	if from > 0 && to > 0 && !math.IsInf(max(from, to), 1) && fraction >= 0 && fraction <= 1 {
		return fraction
	}
	return fallback
}

// trend tells whether the finite readings, in order, ever rise and ever fall by
// more than noise explains. Those below the floor count as equal.
func trend(readings []reading, floor float64) (rises, falls bool) {
	// A loose bound wavers, which means nothing where it is only a small part of the way to the limit.
	const leastChange, partOfTheWay = 1.02, 0.05
	lowest, highest := math.Inf(1), 0.0
	for _, r := range readings {
		if math.IsInf(r.value, 1) {
			continue
		}
		// Twice the interval, since many pairs are compared.
		low, high := max(2*r.low-r.value, floor), max(2*r.high-r.value, floor)
		noise := leastChange * math.Pow(max(r.value, 1), partOfTheWay)
		rises, falls = rises || low > lowest*noise, falls || high*noise < highest
		lowest, highest = min(lowest, high), max(highest, low)
	}
	return rises, falls
}
