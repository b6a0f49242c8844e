package rare

import "math"

// rounding is the relative difference below which two volumes or rates are equal.
const rounding = 1e-12

// queue is a node, its traffic and the level in question.
type queue struct {
	capacity, buffer, level float64
	classes                 []class
	// steady is the rate of the constant sources, and meanRate that of all.
	steady, meanRate float64
}

// outOfReach reports that the buffer, or the sources' envelopes, keep the
// backlog within the level.
func (q *queue) outOfReach() bool {
	if q.level >= q.buffer {
		return true
	}
	lasting := q.steady
	for _, c := range q.classes {
		if c.periodic() {
			lasting += float64(c.count) * c.bucket.Rho
		} else {
			lasting += float64(c.count) * c.bucket.Peak
		}
	}
	if lasting > q.capacity*(1+rounding) {
		return false
	}
	// The envelope is concave, so it is farthest above the service at a corner.
	for _, corner := range q.classes {
		t := corner.bucket.BurstTime()
		if corner.periodic() && q.envelope(t) > q.needed(t)*(1+rounding) {
			return false
		}
	}
	return true
}

func (q *queue) envelope(t float64) float64 {
	volume := q.steady * t
	for _, c := range q.classes {
		if c.periodic() && t >= c.bucket.BurstTime() {
			volume += float64(c.count) * (c.bucket.Sigma + c.bucket.Rho*t)
		} else {
			volume += float64(c.count) * c.bucket.Peak * t
		}
	}
	return volume
}

// needed is the volume that a window t must exceed to lift the backlog above the level.
func (q *queue) needed(t float64) float64 { return q.level + q.capacity*t }

// canExceed reports whether a window t can bring more than volume.
func (q *queue) canExceed(t, volume float64) bool {
	most := q.steady * t
	for _, c := range q.classes {
		most += float64(c.count) * c.most(t)
	}
	return most > volume*(1+rounding)
}

// drift is the offered rate less the capacity. Peaks that add up to the capacity
// must not fill the queue by rounding.
func (q *queue) drift(rate float64) float64 {
	if math.Abs(rate-q.capacity) <= q.capacity*rounding {
		return 0
	}
	return rate - q.capacity
}

// events is about how many changes of rate and batches a time t holds.
func (q *queue) events(t float64) float64 {
	sum := 0.0
	for _, c := range q.classes {
		cycle := c.period
		if !c.periodic() {
			cycle = c.bucket.BurstVolume() / c.bucket.Rho
		}
		sum += 2 * float64(c.count) * t / cycle
	}
	return sum
}
