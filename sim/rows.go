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
	// pairs read one numerator and denominator each. A row with a gauge gets one for
	// each of its levels, over mass, and then its maximum if it has a use for that.
	pairs []pair
	mass  func(*measure.Sample) float64
}

type pair func(*measure.Sample) (x, y float64)

// levelSlack keeps a backlog that rests on a level from passing it by rounding.
const levelSlack = 1 + 1e-9

func (j *Job) newRow(index int, c *choices) *row {
	key := j.keys[index]
	r := &row{index: index, key: key, rowChoice: c.Rows[index], ceiling: math.Inf(1), control: j.controlNode(key)}
	stops := j.places.stops(key)
	r.bursts = j.independentBursts(key, stops, c.Horizon)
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
		r.pairs = []pair{func(s *measure.Sample) (x, y float64) { return s.Flows[flow].ShaperArea, s.Flows[flow].ShaperVolume }}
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
	r.ceiling = j.window.Ceilings[node]
	switch r.key.Metric {
	case metrics.MeanBacklog:
		r.pairs = []pair{func(s *measure.Sample) (x, y float64) { return s.Nodes[node].Area, horizon }}
	case metrics.FreezeOut:
		r.gauge = func(s *measure.Sample) *measure.Gauge { return &s.Nodes[node].Found }
		r.mass = func(s *measure.Sample) float64 { return sumOver(stops, s).offered }
		r.exceeds(r.key.Level * levelSlack)
	default:
		r.gauge = func(s *measure.Sample) *measure.Gauge { return &s.Nodes[node].Backlog }
		r.mass = func(*measure.Sample) float64 { return horizon }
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
	r.pairs = []pair{func(s *measure.Sample) (x, y float64) { return sumOver(stops, s).lost, sumOver(offeredAt, s).offered }}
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
		r.pairs = []pair{func(s *measure.Sample) (x, y float64) {
			sums := sumOver(stops, s)
			return sums.waited, sums.admitted / float64(len(nodes))
		}}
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
		r.pairs = []pair{func(s *measure.Sample) (x, y float64) { return s.Flows[flow].Waited, s.Flows[flow].Delivered }}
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
	r.pairs = []pair{func(sample *measure.Sample) (x, y float64) {
		for i, s := range stops {
			hop := s.in(sample)
			x, y = x+hop.Waited/sizes[i]-hop.Admitted()*halfService, y+hop.Admitted()/sizes[i]
		}
		return max(0, x), y
	}}
}

func burstRow(r *row, at stop) {
	r.exactOnly = true
	r.pairs = []pair{func(s *measure.Sample) (x, y float64) { return at.in(s).Bursts.Sum, at.in(s).Bursts.Count }}
	if r.key.Metric == metrics.BurstinessSD {
		r.pairs = append(r.pairs, func(s *measure.Sample) (x, y float64) { return at.in(s).Bursts.Squares, at.in(s).Bursts.Count })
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
