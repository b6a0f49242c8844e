package calibration

import (
	"math"

	"github.com/fluidsim/fluidsim/metrics"
	"github.com/fluidsim/fluidsim/sim"
	"github.com/fluidsim/fluidsim/sources"
)

// twoLevels asks for more than the budget gives, so that a coarse model pays and the pairs stay few.
var twoLevels = sim.Options{Precision: 0.002, Budget: 0.06, Rare: sim.RareOff}

// farApart has most of its events in batches that are 10 to 1,000 times smaller than the others.
func farApart(d *draw) twoSizes {
	return twoSizes{[2]float64{1, d.between(10, 1000)}, [2]float64{d.between(0.02, 0.3), d.between(0.003, 0.2)}}
}

var _ = family("two-levels-means", func(d *draw) trial {
	q := farApart(d)
	backlog := (q.load[0]*q.size[0] + q.load[1]*q.size[1]) / (1 - q.load[0] - q.load[1])
	buffer := solve(q.loss, d.between(1e-3, 0.1))
	return oneOf(d,
		trial{q.network(), at(metrics.MeanBacklog, "", 0), backlog, twoLevels},
		trial{q.network(), at(metrics.MeanDelay, "f0", 0), backlog + q.size[0], twoLevels},
		trial{buffered(q.network(), buffer), at(metrics.Loss, "", 0), q.loss(buffer), twoLevels})
})

// The levels range from those that only the small batches pass to those that only the large ones do.
var _ = family("two-levels-tails", func(d *draw) trial {
	q := farApart(d)
	chance := d.between(1e-3, 0.9*(q.load[0]+q.load[1]))
	level, wait := solve(q.overflow, chance), solve(func(x float64) float64 { return q.delayTail(0, x) }, chance)
	return oneOf(d,
		trial{q.network(), at(metrics.Overflow, "", level), chance, twoLevels},
		trial{q.network(), at(metrics.DelayTail, "f0", wait), chance, twoLevels},
		trial{q.network(), at(metrics.DelayQuantile, "f0", 1-chance), wait, twoLevels})
})

// Many batches fall in each long step.
var _ = family("two-levels-steps", func(d *draw) trial {
	n := int(d.between(20, 50))
	period, chance := float64(n)/d.between(0.3, 0.95), d.between(1e-3, 0.1)
	net := copies(n, sources.OnOff{Sigma: 1, Rho: 1 / period, Peak: math.Inf(1)})
	wait := solve(func(x float64) float64 { return periodicDelayTail(n, period, x) }, chance)
	return oneOf(d,
		trial{net, at(metrics.MeanBacklog, "", 0), periodicIntegral(n, period, 0, float64(n)), twoLevels},
		trial{net, at(metrics.DelayTail, "f0", wait), chance, twoLevels},
		trial{net, at(metrics.DelayQuantile, "f0", 1-chance), wait, twoLevels})
})
