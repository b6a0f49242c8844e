package bounds

import (
	"fmt"
	"math"

	"github.com/fluidsim/fluidsim/bounds/internal/concave"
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

func tfa(n *network) worstCaseAnalysis { return n.totalFlow() }

func analyseTotalFlow(n *network) totalFlow {
	t := totalFlow{make(map[*site]worstNode, len(n.sites))}
	// curves limit what each hop brings to its site.
	curves := make([]concave.Curve, len(n.hops))
	for _, s := range n.sites {
		var inputs []concave.Curve
		for _, h := range s.hops {
			if h.parent == nil {
				curves[h.index] = arrivalCurve(h.flow)
				inputs = append(inputs, curves[h.index])
			}
		}
		for _, l := range s.links {
			parts := make([]concave.Curve, len(l.hops))
			for i, h := range l.hops {
				curves[h.index] = curves[h.parent.index].Delayed(t.nodes[l.from].delay)
				parts[i] = curves[h.index]
			}
			inputs = append(inputs, concave.Sum(parts).Limit(max(l.from.LineRate, l.from.Capacity)))
		}
		t.nodes[s] = worstAt(s, concave.Sum(inputs))
	}
	return t
}

func bucketLines(k Class) []concave.Line {
	n := float64(k.Count)
	return []concave.Line{{Rate: n * k.Peak}, {Burst: n * k.Sigma, Rate: n * k.Rho}}
}

// arrivalCurve limits all the copies of a flow together, where they enter.
func arrivalCurve(f *flow) concave.Curve {
	lines := []concave.Line{{Rate: math.Inf(1)}}
	if bursts := f.traits.Bursts; bursts != nil { // without a bucket, the peak is the only limit
		lines[0].Rate = float64(f.Count) * bursts.Peak
	}
	for _, e := range f.buckets {
		lines = append(lines, bucketLines(Class{e, f.Count})...)
	}
	return concave.Min(lines...)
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
	total := q.path.propagation()
	for _, h := range q.path {
		if err := t.nodes[h.site].unbounded; err != nil {
			return 0, err
		}
		total += t.nodes[h.site].delay
	}
	return total, nil
}

func (t totalFlow) lossless(q query) error {
	if q.site != nil {
		return t.nodes[q.site].lossy
	}
	for _, h := range q.path {
		if err := t.nodes[h.site].lossy; err != nil {
			return err
		}
	}
	return nil
}
