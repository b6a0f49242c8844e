package rare

import "math"

// cover is traffic without periodic sources that, with a further sigma + rho·t, overflows
// no less than the real one. Its exponent only grows with the window.
type cover struct {
	chernoff
	sigma, rho float64
}

// coversOf takes periodic sources once at their envelope, which suits a few, and once as
// Poisson batches of a period's volume, which suits many.
func coversOf(q *queue, sigma float64, spent *float64) []cover {
	few, many := cover{chernoff{&queue{}, spent}, sigma, q.steady}, cover{chernoff{&queue{}, spent}, sigma, q.steady}
	for _, c := range q.classes {
		if !c.periodic() {
			few.classes, many.classes = append(few.classes, c), append(many.classes, c)
			continue
		}
		few.sigma, few.rho = few.sigma+float64(c.count)*c.bucket.Sigma, few.rho+c.rate()
		if c.model != c.source { // the sender's phase is not uniform
			many.sigma, many.rho = many.sigma+c.bucket.Sigma, many.rho+c.rate()
			continue
		}
		c.model = poisson{frequency: 1 / c.period, size: c.bucket.Rho * c.period}
		many.classes = append(many.classes, c)
	}
	return []cover{few, many}
}

// clipped limits the traffic of a window over which the past has not yet passed the level, nor fallen
// a buffer below it. No burst in such a window has filled the buffer, so those that usually would count
// as Poisson batches that just do. With a further sigma, this traffic must reach the level.
// It is nil if there are no such bursts.
func (q *queue) clipped() (clipped *queue, sigma float64) {
	rest, sigma := queue{steady: q.steady}, q.buffer
	for _, c := range q.classes {
		filling := q.buffer / (1 - (q.capacity-q.steady)/c.bucket.Peak)
		if !(filling > 0 && filling < c.bucket.BurstVolume()) {
			rest.classes = append(rest.classes, c)
			continue
		}
		if !math.IsInf(c.bucket.Peak, 1) || c.model != c.source { // a burst may be under way
			sigma += float64(c.count) * filling
		}
		if c.periodic() { // for its plateau
			rest.steady += c.rate()
		}
		if c.source != nil { // else it is the bit's own batch, which is all in sigma
			batches := poisson{frequency: c.bucket.Rho / c.bucket.Sigma, size: filling}
			rest.classes = append(rest.classes, class{model: batches, count: c.count, period: math.Inf(1), effort: formulaEffort})
		}
		clipped = &rest
	}
	return clipped, sigma
}
