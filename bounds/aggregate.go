package bounds

import "github.com/fluidsim/fluidsim/sources"

// aggregate takes the flows of a link as one stream, whose bursts are their
// share of the upstream node's busy periods. [Network, Definition 3 and Proposition 5]
func aggregate(l *link, upstream, here *insideNode) {
	rate := 0.0
	for _, h := range l.hops {
		rate += h.mean
	}
	c := upstream.Capacity
	mean, square := busyPeriodMoments(upstream.streams, c)
	scale := rate * (c - rate) / upstream.mean
	mean, square = scale*mean, scale*scale*square

	k := stream{Class: Class{sources.Envelope{Sigma: mean, Rho: rate, Peak: max(c, here.Capacity)}, 1}}
	if mean > 0 {
		k.weighted = square / mean
	}
	here.streams = append(here.streams, k)
	details := map[string]float64{"burst_mean": mean, "burst_second_moment": square}
	for _, h := range l.hops {
		here.streamOf[h.flow], here.details[h.flow] = k, details
	}
}

// busyPeriodMoments are the first two of the M/G/1 queue that gets each stream's
// bursts as Poisson batches. [Network, eq. 10]
func busyPeriodMoments(streams []stream, c float64) (mean, square float64) {
	var rate, batchRate, spread float64
	for _, k := range streams {
		rate += k.rate()
		if k.Sigma > 0 {
			batchRate += k.rate() / k.Sigma
			spread += k.rate() * k.weighted
		}
	}
	if batchRate == 0 {
		return 0, 0
	}
	idle := c - rate
	return rate / (batchRate * idle), c * spread / (batchRate * idle * idle * idle)
}
