package sim

import (
	"math"
	"slices"

	"github.com/fluidsim/fluidsim/metrics"
	"github.com/fluidsim/fluidsim/sim/internal/measure"
	"github.com/fluidsim/fluidsim/sources"
)

// row says how the value of one key is read from samples.
type row struct {
	index int // in Job.keys
	key   metrics.Key
	rowChoice
	// offset is the latency and propagation that a delay includes.
	offset float64
	// ceiling is a value, less the offset, that cannot be exceeded; perhaps +Inf.
	ceiling float64
	// bursts is the number of independent bursts that a replication tries.
	bursts float64
	// control is the node whose surplus is the control variate, or −1.
	control int
	// exactOnly marks what steps cannot give.
	exactOnly bool

	// gauge, if set, finds the gauge that must watch levels.
	gauge  func(*measure.Sample) *measure.Gauge
	levels []float64
	// setUp, if set, asks the form for whatever else the row needs.
	setUp func(form *measure.Sample)
	// Each of the numerators has a tally, with mass as its denominator. A row with a gauge
	// gets one for each of its levels, and then its maximum if it has a use for that.
	numerators []reading
	mass       reading
}

type reading func(*measure.Sample) float64

// ratio makes r the ratio of two readings.
func (r *row) ratio(numerator, mass reading) { r.numerators, r.mass = []reading{numerator}, mass }

// levelSlack keeps a backlog that rests on a level from passing it by rounding.
const levelSlack = 1 + 1e-9

func (j *Job) newRow(index int, c *choices) *row {
	key := j.keys[index]
	r := &row{index: index, key: key, rowChoice: c.Rows[index], ceiling: math.Inf(1)}
	stops := j.places.stops(key)
	r.control, r.bursts = j.controlNode(key, stops), j.independentBursts(key, stops, c.Horizon)
	switch key.Metric {
	case metrics.MeanBacklog, metrics.MaxBacklog, metrics.Overflow, metrics.FreezeOut:
		j.backlogRow(r, stops, c.Horizon)
	case metrics.Loss:
		j.lossRow(r, stops)
	case metrics.PacketWait:
		j.packetRow(r, stops)
	case metrics.Burstiness, metrics.BurstinessSD:
		burstRow(r, stops[0])
	case metrics.ShapingDelay:
		flow := j.places.flows[key.Flow]
		r.ratio(func(s *measure.Sample) float64 { return s.Flows[flow].ShaperArea },
			func(s *measure.Sample) float64 { return s.Flows[flow].ShaperVolume })
	default:
		j.delayRow(r, stops)
	}
	return r
}

// exceeds makes r the probability that a value, which is at most r.ceiling, lies above level.
func (r *row) exceeds(level float64) {
	r.levels = []float64{level}
	if r.ceiling > level {
		r.ceiling = 1
	} else {
		r.ceiling = 0
	}
}

func (j *Job) backlogRow(r *row, stops []stop, horizon float64) {
	node := j.places.nodes[r.key.Node]
	r.ceiling, r.mass = j.window.Ceilings[node], func(*measure.Sample) float64 { return horizon }
	switch r.key.Metric {
	case metrics.MeanBacklog:
		r.numerators = []reading{func(s *measure.Sample) float64 { return s.Nodes[node].Area }}
	case metrics.FreezeOut:
		r.gauge = func(s *measure.Sample) *measure.Gauge { return &s.Nodes[node].Found }
		r.mass = func(s *measure.Sample) float64 { return sumOver(stops, s).offered }
		r.exceeds(r.key.Level * levelSlack)
	default:
		r.gauge = func(s *measure.Sample) *measure.Gauge { return &s.Nodes[node].Backlog }
		if r.exactOnly = r.key.Metric == metrics.MaxBacklog; !r.exactOnly {
			r.exceeds(r.key.Level * levelSlack)
		}
	}
}

func (j *Job) lossRow(r *row, stops []stop) {
	r.ceiling = 0
	for _, s := range stops {
		if j.window.Fills[s.node] {
			r.ceiling = 1
		}
	}
	offeredAt := stops
	if r.key.Node == "" {
		offeredAt = stops[:1]
	}
	r.ratio(func(s *measure.Sample) float64 { return sumOver(stops, s).lost },
		func(s *measure.Sample) float64 { return sumOver(offeredAt, s).offered })
}

func (j *Job) delayRow(r *row, stops []stop) {
	nodes := []stop{{node: j.places.nodes[r.key.Node]}}
	if r.key.Node == "" {
		nodes = stops
	}
	r.ceiling = 0
	lossOnTheWay := false
	for i, s := range nodes {
		node := j.net.Nodes[s.node]
		r.offset, r.ceiling = r.offset+node.Latency, r.ceiling+j.window.Ceilings[s.node]/node.Capacity
		if j.net.Slot > 0 && j.window.Ceilings[s.node] > 0 {
			r.ceiling += j.net.Slot
		}
		if i < len(nodes)-1 {
			r.offset += node.Propagation
		}
		lossOnTheWay = lossOnTheWay || i > 0 && j.window.Fills[s.node]
	}
	flow := j.places.flows[r.key.Flow]
	if r.key.Metric == metrics.MeanDelay && !lossOnTheWay {
		r.ratio(func(s *measure.Sample) float64 { return sumOver(stops, s).waited },
			func(s *measure.Sample) float64 { return sumOver(stops, s).admitted / float64(len(nodes)) })
		return
	}
	r.mass = func(s *measure.Sample) float64 { return sumOver(stops, s).admitted }
	switch {
	case len(nodes) > 1:
		r.exactOnly = true
		r.gauge = func(s *measure.Sample) *measure.Gauge { return &s.Flows[flow].Wait }
		r.mass = func(s *measure.Sample) float64 { return s.Flows[flow].Delivered }
	case r.key.Flow != "":
		r.gauge = func(s *measure.Sample) *measure.Gauge { return &stops[0].in(s).Wait }
	default:
		r.gauge = func(s *measure.Sample) *measure.Gauge { return &s.Nodes[nodes[0].node].Wait }
	}
	switch r.key.Metric {
	case metrics.MeanDelay: // only the fluid that is delivered counts
		r.numerators = []reading{func(s *measure.Sample) float64 { return s.Flows[flow].Waited }}
	case metrics.DelayTail:
		r.exceeds(r.key.Level*levelSlack - r.offset)
		r.offset = 0
	default:
		r.exactOnly, r.levels = true, r.Grid
	}
}

func (j *Job) packetRow(r *row, stops []stop) {
	node := stops[0].node
	var sizes []float64
	stops = slices.DeleteFunc(stops, func(s stop) bool {
		hop := j.places.hops[node][s.hop]
		flow := j.net.Flows[hop.Flow]
		source, ok := flow.Source.(sources.Packets)
		if ok = ok && hop.From < 0 && flow.Shape == nil; ok {
			sizes = append(sizes, source.Packet)
		}
		return !ok
	})
	// A packet's fluid waits, on average, for half of its own service too.
	halfService := 1 / (2 * j.net.Nodes[node].Capacity)
	if j.net.Slot > 0 {
		halfService = 0
	}
	r.exactOnly = true // a small difference of two terms would magnify their step error
	r.ratio(func(sample *measure.Sample) (waited float64) {
		for i, s := range stops {
			hop := s.in(sample)
			waited = waited + hop.Waited/sizes[i] - hop.Admitted()*halfService
		}
		return max(0, waited)
	}, func(sample *measure.Sample) (packets float64) {
		for i, s := range stops {
			packets += s.in(sample).Admitted() / sizes[i]
		}
		return packets
	})
}

func burstRow(r *row, at stop) {
	r.exactOnly = true
	r.ratio(func(s *measure.Sample) float64 { return at.in(s).Bursts.Sum },
		func(s *measure.Sample) float64 { return at.in(s).Bursts.Count })
	if r.key.Metric == metrics.BurstinessSD {
		r.numerators = append(r.numerators, func(s *measure.Sample) float64 { return at.in(s).Bursts.Squares })
	}
	r.setUp = func(form *measure.Sample) {
		if r.key.Metric == metrics.BurstinessSD {
			at.in(form).Bursts.Centre = r.Centre
		}
		at.in(form).FollowBursts = true
	}
}

func (r *row) isMaximum() bool {
	return r.key.Metric == metrics.MaxDelay || r.key.Metric == metrics.MaxBacklog
}

func (r *row) isProbability() bool { return r.key.Metric.Dimension() == metrics.Fraction }
