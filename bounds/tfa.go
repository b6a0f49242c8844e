package bounds

import (
	"fmt"
	"math"

	"github.com/fluidsim/fluidsim/bounds/internal/calculus"
	"github.com/fluidsim/fluidsim/bounds/internal/concave"
	"github.com/fluidsim/fluidsim/internal/model"
)

// totalFlow is total flow analysis: a queue's delay bound comes from the sum of the arrival
// curves that reach it, and a path's is the sum of those of its queues.
type totalFlow struct {
	*calculus.Analysis
	net *network
}

func tfa(n *network) worstCaseAnalysis { return n.totalFlow() }

func analyseTotalFlow(n *network) totalFlow {
	curves := make([]concave.Curve, len(n.flows))
	for i, f := range n.flows {
		curves[i] = arrivalCurve(f)
	}
	return totalFlow{calculus.Analyse(n.Network, curves), n}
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

// queuesOf lists those that a row is about: all of a node, a flow's one there, or those of its path.
func (t totalFlow) queuesOf(q query) []*model.Queue {
	switch {
	case q.flow == nil:
		return q.site.Peers
	case q.site != nil:
		return []*model.Queue{q.site.Queue}
	}
	queues := make([]*model.Queue, len(q.path))
	for i, h := range q.path {
		queues[i] = h.site.Queue
	}
	return queues
}

func (t totalFlow) backlog(q query) (float64, error) {
	backlog := t.Queues[q.site.Lowest().Index].Joint
	if math.IsInf(backlog, 1) {
		return 0, t.whyUnbounded(q.site.Lowest())
	}
	return backlog, nil
}

func (t totalFlow) delay(q query) (float64, error) {
	longest, total := 0.0, 0.0
	for _, queue := range t.queuesOf(q) {
		delay := t.Queues[queue.Index].Delay
		if math.IsInf(delay, 1) {
			return 0, t.whyUnbounded(queue)
		}
		longest, total = max(longest, delay), total+delay
	}
	if q.site != nil {
		return longest, hasTraffic(q.site)
	}
	return total + q.path.propagation(), nil
}

func (t totalFlow) lossless(q query) error {
	for _, queue := range t.queuesOf(q) {
		if t.Queues[queue.Index].Lossy {
			return fmt.Errorf("needs a buffer that holds the worst case, and that of %s does not", queue.Name)
		}
	}
	return nil
}

// whyUnbounded gives the reason for a queue that has no worst case.
func (t totalFlow) whyUnbounded(q *model.Queue) error {
	if err := t.overloaded(q); err != nil {
		return err
	}
	return fmt.Errorf("needs a worst case at every node upstream of %s, and one has none", q.Name)
}

// overloaded is nil if a queue and the higher ones carry regulated traffic that the node can serve.
func (t totalFlow) overloaded(q *model.Queue) error {
	rate := 0.0
	for _, f := range t.net.sites[q.Index].joint.flows {
		if !f.regulated {
			return fmt.Errorf("needs regulated sources, and %s keeps to no leaky bucket", f.Name)
		}
		rate += f.class().rate()
	}
	if rate > q.Capacity && !near(rate, q.Capacity) {
		return fmt.Errorf("needs the rates rho to sum to at most the capacity of %s, and they come to %.4g times it", q.Name, rate/q.Capacity)
	}
	return nil
}
