package bounds

import (
	"fmt"
	"math"

	"github.com/fluidsim/fluidsim/bounds/internal/concave"
	"github.com/fluidsim/fluidsim/sources"
)

// totalFlow is total flow analysis: a node's delay bound comes from the sum of
// the arrival curves that reach it, and each flow leaves with its curve shifted
// by that delay. The flows of one link are together limited to its line rate.
//
// A node's latency counts as jitter, so the bounds also hold for a rate-latency
// server, whose latency is only an upper limit.
type totalFlow struct {
	nodes map[*site]worstNode
}

type worstNode struct {
	// backlog and delay are +Inf if unbounded says why.
	backlog, delay float64
	unbounded      error
	// lossy is nil if the buffer can never overflow.
	lossy error
}

func tfa(n *network) limits { return analyseTotalFlow(n) }

func analyseTotalFlow(n *network) totalFlow {
	t := totalFlow{make(map[*site]worstNode, len(n.sites))}
	curves := make(map[*flow]concave.Curve, len(n.flows))
	for _, f := range n.flows {
		curves[f] = arrivalCurve(f)
	}
	for _, s := range n.sites {
		inputs := curvesOf(s.fresh, curves)
		for _, l := range s.links {
			lineRate := max(l.from.LineRate, l.from.Capacity)
			inputs = append(inputs, concave.Sum(curvesOf(l.flows, curves)).Limit(lineRate))
		}
		t.nodes[s] = worstAt(s, concave.Sum(inputs))
		for _, f := range s.flows {
			curves[f] = curves[f].Delayed(t.nodes[s].delay)
		}
	}
	return t
}

func curvesOf(flows []*flow, curves map[*flow]concave.Curve) []concave.Curve {
	list := make([]concave.Curve, len(flows))
	for i, f := range flows {
		list[i] = curves[f]
	}
	return list
}

func bucketLines(k Class) []concave.Line {
	n := float64(k.Count)
	return []concave.Line{{Rate: n * k.Peak}, {Burst: n * k.Sigma, Rate: n * k.Rho}}
}

// arrivalCurve limits all the copies of a flow together, where they enter.
func arrivalCurve(f *flow) concave.Curve {
	lines := []concave.Line{{Rate: float64(f.Count) * unregulatedPeak(f.Source)}}
	for _, e := range f.buckets {
		lines = append(lines, bucketLines(Class{e, f.Count})...)
	}
	return concave.Min(lines...)
}

// unregulatedPeak is the only limit on a source that has no bucket, or +Inf.
func unregulatedPeak(source sources.Source) float64 {
	switch s := source.(type) {
	case sources.ExpOff:
		return s.Peak
	case sources.Markov:
		return s.Peak
	}
	return math.Inf(1)
}

func worstAt(s *site, input concave.Curve) worstNode {
	var w worstNode
	w.backlog, _ = input.Backlog(s.Capacity)
	if w.backlog > s.Limit() && !near(w.backlog, s.Limit()) {
		w.backlog, w.lossy = s.Limit(), fmt.Errorf("needs a buffer that holds the worst case, and that of %s does not", s.Name)
	}
	w.delay = s.wholeSlots(w.backlog/s.Capacity) + s.Latency
	if math.IsInf(w.backlog, 1) {
		if w.unbounded = regulated(s); w.unbounded == nil {
			w.unbounded = unboundedUpstream(s)
		}
	}
	return w
}

func unboundedUpstream(s *site) error {
	return fmt.Errorf("needs a worst case at every node upstream of %s, and one has none", s.Name)
}

// wholeSlots rounds a delay up where time is slotted, since fluid then waits a
// whole number of slots.
func (s *site) wholeSlots(delay float64) float64 {
	const rounding = 1e-9
	if s.slot == 0 {
		return delay
	}
	return s.slot * max(0, math.Ceil(delay/s.slot-rounding))
}

func (t totalFlow) backlog(q query) (float64, error) {
	return t.nodes[q.site].backlog, t.nodes[q.site].unbounded
}

func (t totalFlow) delay(q query) (float64, error) {
	if q.site != nil {
		if err := hasTraffic(q.site); err != nil {
			return 0, err
		}
		return t.nodes[q.site].delay, t.nodes[q.site].unbounded
	}
	total := q.flow.propagation()
	for _, s := range q.flow.sites {
		if err := t.nodes[s].unbounded; err != nil {
			return 0, err
		}
		total += t.nodes[s].delay
	}
	return total, nil
}

func (t totalFlow) lossless(q query) error {
	if q.site != nil {
		return t.nodes[q.site].lossy
	}
	for _, s := range q.flow.sites {
		if err := t.nodes[s].lossy; err != nil {
			return err
		}
	}
	return nil
}
