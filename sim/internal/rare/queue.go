package rare

import (
	"math"
	"slices"
)

// rounding is the relative difference below which two volumes or rates are equal.
const rounding = 1e-12

// queue is a node, its traffic and the level in question.
type queue struct {
	capacity, buffer, level float64
	classes                 []class
	// steady is the rate of the constant sources, and meanRate that of all.
	steady, meanRate float64
	// losing asks for the share of a bit that is dropped, at a level equal to the buffer.
	losing bool
}

// sender is a class whose bits are followed, and its share of all that are. The class
// noClass stands for a constant source, whose bits find the queue as a random moment does.
type sender struct {
	class int
	share float64
}

const noClass = -1

// seenBy is the traffic as a bit of a class finds it.
func (q queue) seenBy(index int) *queue {
	if index == noClass {
		return &q
	}
	own, besides := q.classes[index], false
	own.model, besides = own.source.sending()
	own.count, q.classes = 1, slices.Clone(q.classes)
	if besides {
		own.source, own.bucket.Rho = nil, 0
	} else if q.classes[index].count--; q.classes[index].count == 0 {
		q.classes = slices.Delete(q.classes, index, index+1)
	}
	q.classes = append(q.classes, own)
	return &q
}

// worth is what a past counts for once it has passed the level. A full buffer drops the
// whole of a batch, but of fluid only what comes faster than it is served.
func (q *queue) worth(rate float64, inBatch bool) float64 {
	switch {
	case !q.losing || inBatch:
		return 1
	case q.drift(rate) > 0:
		return q.drift(rate) / rate
	}
	return 0
}

// canLose reports whether the bits of a class can arrive faster than they are served.
func (q *queue) canLose(index int) bool {
	if index != noClass && math.IsInf(q.classes[index].bucket.Peak, 1) {
		return true
	}
	fastest := q.steady
	for _, c := range q.classes {
		if !math.IsInf(c.bucket.Peak, 1) {
			fastest += float64(c.count) * c.bucket.Peak
		} else if p, periodic := c.model.(*periodic); periodic && p.plateau > 0 {
			fastest += c.rate()
		}
	}
	return q.drift(fastest) > 0
}

// outOfReach reports that the buffer, or the sources' envelopes, keep the
// backlog within the level.
func (q *queue) outOfReach() bool {
	if q.level >= q.buffer && !q.losing {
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
		sum += 2 * c.frequency() * t
	}
	return sum
}
