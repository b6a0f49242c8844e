package calibration

import (
	"math"

	"github.com/fluidsim/fluidsim/metrics"
	"github.com/fluidsim/fluidsim/sim"
	"github.com/fluidsim/fluidsim/sources"
)

// sampled is a case far too rare to count, in which only its own row is asked for.
func sampled(c trial) trial {
	c.options = sim.Options{Budget: 3, Precision: 0.1, Only: []metrics.Key{c.key}}
	return c
}

// The chance is near the load of the large batches, so that either size may be the cause.
var _ = family("sampled-two-causes", func(d *draw) trial {
	q := twoSizes{[2]float64{1, d.between(2, 300)}, [2]float64{d.between(1e-3, 0.6), d.between(1e-10, 1e-6)}}
	chance := q.load[1] * d.between(0.1, 10)
	level, buffer := solve(q.overflow, chance), solve(q.loss, chance)
	wait := solve(func(x float64) float64 { return q.delayTail(0, x) }, chance)
	return sampled(oneOf(d,
		trial{net: q.network(), key: at(metrics.Overflow, "", level), truth: chance},
		trial{net: buffered(q.network(), buffer), key: at(metrics.Loss, "", 0), truth: chance},
		trial{net: q.network(), key: at(metrics.DelayTail, "f0", wait), truth: chance},
		trial{net: q.network(), key: at(metrics.DelayQuantile, "f0", 1-chance), truth: wait}))
})

// One Markov source, whose peak may pass the capacity by a hair, fills a buffer.
var _ = family("sampled-fluid-loss", func(d *draw) trial {
	peak, rate, decayed := 1+d.between(1e-4, 100), d.between(1e-6, 0.9), d.between(1e-12, 1e-5)
	start := rate / (peak - rate) // a burst lasts 1 on average
	buffer, ratio := -math.Log(decayed)/(1/(peak-1)-start), start*(peak-1)
	net := buffered(link(sources.Markov{Sigma: peak - rate, Rho: rate, Peak: peak}), buffer)
	return sampled(trial{net: net, key: at(metrics.Loss, oneOf(d, "", "f0"), 0), truth: (peak - 1) / peak * (1 - ratio) * decayed / (1 - ratio*decayed)})
})

var _ = family("sampled-periodic-delay", func(d *draw) trial {
	n := int(d.between(5, 30))
	period, chance := float64(n)/d.between(1e-3, 0.8), d.between(1e-10, 1e-6)
	net, wait := copies(n, sources.OnOff{Sigma: 1, Rho: 1 / period, Peak: inf}), solve(func(x float64) float64 { return periodicDelayTail(n, period, x) }, chance)
	flow := oneOf(d, "", "f0")
	return sampled(oneOf(d,
		trial{net: net, key: at(metrics.DelayTail, flow, wait), truth: chance},
		trial{net: net, key: at(metrics.DelayQuantile, flow, 1-chance), truth: wait}))
})

// Peaks of 1 that pass the capacity by a hair must all last a time together, beside a constant flow.
// The chance of that is the overflow, to within a few hairs, and a hair is then lost.
var _ = family("sampled-meeting-peaks", func(d *draw) trial {
	n, hair, on, time := int(d.between(3, 7)), d.between(1e-6, 1e-4), d.between(1e-3, 0.01), d.between(1e-4, 0.9)
	e := sources.Envelope{Sigma: 1 - on, Rho: on, Peak: 1}
	net := copies(n, oneOf[sources.Source](d, sources.OnOff{Sigma: e.Sigma, Rho: on, Peak: 1}, sources.ExpOff(e)))
	steady := net.Flows[0]
	steady.Name, steady.Count, steady.Source = "steady", 1, sources.Constant{Rho: 1}
	net.Flows, net.Nodes[0].Capacity = append(net.Flows, steady), float64(n)+1-hair
	chance := math.Pow(on*(1-time), float64(n))
	if d.IntN(2) == 0 {
		return sampled(trial{net: net, key: at(metrics.Overflow, "", hair*time), truth: chance})
	}
	return sampled(trial{net: buffered(net, hair*time), key: at(metrics.Loss, "", 0), truth: chance * hair / (float64(n)*on + 1)})
})
