package calibration

import (
	"fmt"
	"math"

	"github.com/fluidsim/fluidsim/bounds"
	"github.com/fluidsim/fluidsim/metrics"
	"github.com/fluidsim/fluidsim/sim"
	"github.com/fluidsim/fluidsim/sources"
	"github.com/fluidsim/fluidsim/topology"
)

var inf = math.Inf(1)

// link is the node "q" of capacity 1, with one copy of each source as the flows "f0", "f1" and so on.
func link(all ...sources.Source) *topology.Network {
	net := &topology.Network{Nodes: []topology.Node{{Name: "q", Capacity: 1}}}
	for i, source := range all {
		net.Flows = append(net.Flows, topology.Flow{Name: fmt.Sprint("f", i), Count: 1, Path: []string{"q"}, Source: source})
	}
	return net
}

func copies(n int, source sources.Source) *topology.Network {
	net := link(source)
	net.Flows[0].Count = n
	return net
}

func buffered(net *topology.Network, buffer float64) *topology.Network {
	net.Nodes[0].Buffer = &buffer
	return net
}

func at(metric metrics.Metric, flow string, level float64) metrics.Key {
	return metrics.Key{Metric: metric, Node: "q", Flow: flow, Level: level}
}

// counting has a family test plain replications where importance sampling would take over.
func counting(d *draw) sim.Options { return sim.Options{Rare: oneOf(d, sim.RareAuto, sim.RareOff)} }

func (q twoSizes) network() *topology.Network {
	return link(sources.Markov{Sigma: q.size[0], Rho: q.load[0], Peak: inf}, sources.Markov{Sigma: q.size[1], Rho: q.load[1], Peak: inf})
}

// rareLarge has a common small stream and a rare large one.
func rareLarge(d *draw) twoSizes {
	return twoSizes{[2]float64{1, d.between(2, 1e4)}, [2]float64{d.between(1e-3, 0.7), d.between(1e-6, 0.1)}}
}

// The means of Poisson batches are Pollaczek and Khinchine's.
var _ = family("rare-large-means", func(d *draw) trial {
	var all []sources.Source
	var load, residual float64
	own := make([]float64, 2+d.IntN(2))
	for i := range own {
		size, rate := d.between(2, 1e4), d.between(1e-6, 0.1)
		if i == 0 {
			size, rate = 1, d.between(1e-3, 0.6)
		}
		all, own[i] = append(all, sources.Markov{Sigma: size, Rho: rate, Peak: inf}), size
		if d.IntN(2) == 0 {
			all[i], own[i] = sources.ExpOff{Sigma: size, Rho: rate, Peak: inf}, size/2
		}
		load, residual = load+rate, residual+rate*own[i]
	}
	backlog := residual / (1 - load)
	return oneOf(d,
		trial{net: link(all...), key: at(metrics.MeanBacklog, "", 0), truth: backlog},
		trial{net: link(all...), key: at(metrics.MeanDelay, "f0", 0), truth: backlog + own[0]},
		trial{net: link(all...), key: at(metrics.MeanDelay, "f1", 0), truth: backlog + own[1]})
})

var _ = family("rare-large-tails", func(d *draw) trial {
	q := rareLarge(d)
	chance := d.between(1e-6, 0.5*(q.load[0]+q.load[1]))
	level, wait := solve(q.overflow, chance), solve(func(x float64) float64 { return q.delayTail(0, x) }, chance)
	return oneOf(d,
		trial{q.network(), at(metrics.Overflow, "", level), chance, counting(d)},
		trial{q.network(), at(metrics.DelayTail, "f0", wait), chance, counting(d)},
		trial{q.network(), at(metrics.DelayQuantile, "f0", 1-chance), wait, counting(d)})
})

var _ = family("sparse-flow", func(d *draw) trial {
	q, chance := twoSizes{[2]float64{1, d.between(0.1, 10)}, [2]float64{d.between(0.05, 0.7), d.between(1e-6, 1e-2)}}, d.between(1e-4, 0.3)
	wait := solve(func(x float64) float64 { return q.delayTail(1, x) }, chance)
	mean := (q.load[0]*q.size[0]+q.load[1]*q.size[1])/(1-q.load[0]-q.load[1]) + q.size[1]
	return oneOf(d,
		trial{q.network(), at(metrics.MeanDelay, "f1", 0), mean, sim.Options{}},
		trial{q.network(), at(metrics.DelayTail, "f1", wait), chance, counting(d)},
		trial{q.network(), at(metrics.DelayQuantile, "f1", 1-chance), wait, counting(d)})
})

var _ = family("buffered-batches", func(d *draw) trial {
	q := rareLarge(d)
	buffer := solve(q.loss, d.between(1e-6, 0.1))
	return trial{buffered(q.network(), buffer), at(metrics.Loss, "", 0), q.loss(buffer), counting(d)}
})

var _ = family("periodic-batches", func(d *draw) trial {
	n := int(d.between(2, 30))
	period := float64(n) / d.between(1e-6, 0.8)
	net, chance := copies(n, sources.OnOff{Sigma: 1, Rho: 1 / period, Peak: inf}), d.between(1e-6, 0.01)
	wait := solve(func(x float64) float64 { return periodicDelayTail(n, period, x) }, chance)
	level := solve(func(x float64) float64 { return periodicOverflow(n, period, x) }, chance*float64(n)/period)
	return oneOf(d,
		trial{net, at(metrics.MeanBacklog, "", 0), periodicIntegral(n, period, 0, float64(n)), sim.Options{}},
		trial{net, at(metrics.Overflow, "", level), periodicOverflow(n, period, level), counting(d)},
		trial{net, at(metrics.DelayTail, "f0", wait), chance, counting(d)},
		trial{net, at(metrics.DelayQuantile, "f0", 1-chance), wait, counting(d)})
})

// drawPair has peaks that pass the capacity by a hair, alone or only together.
func drawPair(d *draw) pair {
	hair, part := d.between(1e-5, 0.3), d.between(0.3, 0.7)
	p := pair{length: [2]float64{1, d.between(0.1, 1)}, buffer: inf, peak: oneOf(d,
		[2]float64{1 + hair, 1 + hair}, [2]float64{1 + hair, part}, [2]float64{part, 1 - part + hair})}
	p.period = p.reach() / d.between(1e-6, 0.1)
	return p
}

func (p pair) network() *topology.Network {
	source := func(i int) sources.OnOff {
		rate := p.peak[i] * p.length[i] / p.period
		return sources.OnOff{Sigma: (p.peak[i] - rate) * p.length[i], Rho: rate, Peak: p.peak[i]}
	}
	return link(source(0), source(1))
}

func (p pair) load() float64 { return (p.peak[0]*p.length[0] + p.peak[1]*p.length[1]) / p.period }

// highest is a backlog that the bursts reach when they meet.
func (p pair) highest() float64 { return (p.peak[0] + p.peak[1] - 1) * min(p.length[0], p.length[1]) }

var _ = family("two-bursts-means", func(d *draw) trial {
	p := drawPair(d)
	return oneOf(d,
		trial{net: p.network(), key: at(metrics.MeanBacklog, "", 0), truth: p.mean(0).area},
		trial{net: p.network(), key: at(metrics.MeanDelay, "", 0), truth: p.mean(0).area / p.load()})
})

var _ = family("two-bursts-tails", func(d *draw) trial {
	p := drawPair(d)
	level := p.highest() * d.between(1e-5, 0.9)
	if d.IntN(2) == 0 {
		return trial{p.network(), at(metrics.Overflow, "", level), p.mean(level).above, counting(d)}
	}
	p.buffer = level
	return trial{buffered(p.network(), level), at(metrics.Loss, "", 0), p.mean(0).lost / p.load(), counting(d)}
})

// formula is the exact value that the bounds package has for a row.
func formula(net *topology.Network, key metrics.Key) float64 {
	var request metrics.Request
	request.Add(key)
	rows, _ := bounds.Compute(net, request)
	for _, row := range rows {
		for _, bound := range row.Bounds {
			if row.Key == key && bound.Kind == bounds.Exact {
				return bound.Value
			}
		}
	}
	panic("no exact value for " + describe(net))
}

// It takes k of the sources to overload the link, and they seldom meet. The answers are Anick, Mitra and Sondhi's.
var _ = family("k-bursts", func(d *draw) trial {
	k := 2 + d.IntN(6)
	n, peak := k+d.IntN(4*k), 1/(float64(k)-d.between(0.01, 0.9))
	duty := min(math.Pow(d.between(1e-6, 0.1), 1/float64(k))*float64(k)/float64(n)/2, 0.8/peak/float64(n))
	net := copies(n, sources.Markov{Sigma: peak * (1 - duty), Rho: peak * duty, Peak: peak})
	key := oneOf(d, at(metrics.MeanDelay, "", 0), at(metrics.MeanBacklog, "", 0), at(metrics.Overflow, "", d.between(0.01, 1)*(float64(k)*peak-1)))
	return trial{net, key, formula(net, key), counting(d)}
})

var _ = family("random-bursts-near-capacity", func(d *draw) trial {
	var all []sources.Source
	for range 2 + d.IntN(3) {
		peak := 1 + d.between(1e-5, 0.1)
		e := sources.Envelope{Sigma: d.between(1, 100), Rho: d.between(1e-6, 0.1), Peak: peak}
		all = append(all, oneOf[sources.Source](d, sources.ExpOff(e), sources.Markov(e)))
	}
	key := at(metrics.MeanDelay, oneOf(d, "", "f0"), 0)
	return trial{net: link(all...), key: key, truth: formula(link(all...), key)}
})

// The periods differ by a hair, so in the long run every offset is as likely as any other.
var _ = family("beats", func(d *draw) trial {
	period, drift := d.between(2.5, 100), d.between(1e-12, 1e-5)
	source := func(period float64) sources.OnOff {
		return sources.OnOff{Sigma: 1, Rho: 1 / period, Peak: inf, Phase: sources.Aligned}
	}
	return trial{net: link(source(period), source(period*(1+drift))), key: at(metrics.MeanDelay, oneOf(d, "f0", "f1"), 0), truth: 0.5 + 0.5/period}
})

var _ = family("few-short-replications", func(d *draw) trial {
	load := d.between(0.1, 0.8)
	net, decay := link(sources.Markov{Sigma: 1, Rho: load, Peak: inf}), 1-load
	options := sim.Options{Replications: 3 + d.IntN(3), Horizon: d.between(3, 300), Rare: sim.RareOff}
	return oneOf(d,
		trial{net, at(metrics.MeanBacklog, "", 0), load / decay, options},
		trial{net, at(metrics.MeanDelay, "", 0), 1 / decay, options},
		trial{net, at(metrics.Overflow, "", 1/decay), load / math.E, options},
		trial{net, at(metrics.DelayTail, "", 1/decay), 1 / math.E, options},
		trial{net, at(metrics.DelayQuantile, "", 0.9), math.Ln10 / decay, options})
})

// A rare long burst fits the link, but leaves the short ones little room, or too little.
var _ = family("long-burst-squeezes", func(d *draw) trial {
	q := squeezed{load: d.between(0.1, 0.7), meanOn: d.between(10, 3000)}
	q.peak, q.meanOff = min(0.98, (1-q.load)*d.between(0.6, 1.5)), q.meanOn/d.between(1e-5, 0.03)
	rate := q.peak * q.meanOn / (q.meanOn + q.meanOff)
	net := link(sources.Markov{Sigma: 1, Rho: q.load, Peak: inf}, sources.Markov{Sigma: (q.peak - rate) * q.meanOn, Rho: rate, Peak: q.peak})
	w, decays := q.terms()
	overflow := func(x float64) float64 { return w[0]*math.Exp(-decays[0]*x) + w[1]*math.Exp(-decays[1]*x) }
	chance := d.between(1e-5, 0.01)
	return oneOf(d,
		trial{net, at(metrics.MeanBacklog, "", 0), w[0]/decays[0] + w[1]/decays[1], sim.Options{}},
		trial{net, at(metrics.Overflow, "", solve(overflow, chance)), chance, counting(d)})
})

// Each batch first crosses a link of its own, which turns it into a burst at that link's rate.
var _ = family("meeting-downstream", func(d *draw) trial {
	p := drawPair(d)
	net := p.network()
	for i := range net.Flows {
		f, volume := &net.Flows[i], p.peak[i]*p.length[i]
		f.Source, f.Path = sources.OnOff{Sigma: volume, Rho: volume / p.period, Peak: inf}, []string{f.Name, "q"}
		net.Nodes = append(net.Nodes, topology.Node{Name: f.Name, Capacity: p.peak[i]})
	}
	level := p.highest() * d.between(1e-5, 0.9)
	return oneOf(d,
		trial{net: net, key: at(metrics.MeanDelay, "", 0), truth: p.mean(0).area / p.load()},
		trial{net: net, key: at(metrics.Overflow, "", level), truth: p.mean(level).above})
})

// The lower class waits for all that it finds, and for all of the higher one that comes meanwhile (Cobham).
var _ = family("rare-high-priority", func(d *draw) trial {
	q := rareLarge(d)
	net, backlog := q.network(), (q.load[0]*q.size[0]+q.load[1]*q.size[1])/(1-q.load[0]-q.load[1])
	net.Flows[1].Priority = 1
	return trial{net: net, key: at(metrics.MeanDelay, "f0", 0), truth: (backlog + q.size[0]) / (1 - q.load[1])}
})

// Nothing is rare here, so these intervals should cover no more often than they claim to.
var _ = family("ordinary", func(d *draw) trial {
	q := twoSizes{[2]float64{1, d.between(1.1, 4)}, [2]float64{d.between(0.1, 0.4), d.between(0.1, 0.3)}}
	wait := solve(func(x float64) float64 { return q.delayTail(0, x) }, 0.1)
	return oneOf(d,
		trial{net: q.network(), key: at(metrics.MeanBacklog, "", 0), truth: (q.load[0] + q.load[1]*q.size[1]) / (1 - q.load[0] - q.load[1])},
		trial{net: q.network(), key: at(metrics.DelayTail, "f0", wait), truth: 0.1},
		trial{net: q.network(), key: at(metrics.DelayQuantile, "f0", 0.9), truth: wait})
})
