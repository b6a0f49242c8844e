package bounds

import (
	"fmt"
	"math"

	"github.com/fluidsim/fluidsim/metrics"
)

// shaper bounds the mean wait in a greedy shaper by the longest: the horizontal
// distance from the source's envelope to the shaper's.
func shaper(n *network) evaluator {
	return func(q query) (Bound, error) {
		if q.Metric != metrics.ShapingDelay {
			return Bound{}, errOtherMetric
		}
		f, shape := q.flow, q.flow.Shape
		if len(f.buckets) < 2 || f.buckets[0].Rho > min(shape.Rho, shape.Peak) {
			return Bound{}, fmt.Errorf("needs a source with a bucket no faster than its shaper's, and %s has none", f.Name)
		}
		one := Class{f.buckets[0], 1}
		wait := max(0, worstBacklog(one, shape.Rho)-shape.Sigma) / shape.Rho
		if !math.IsInf(shape.Peak, 1) {
			wait = max(wait, worstBacklog(one, shape.Peak)/shape.Peak)
		}
		return Bound{Kind: Proven, Value: wait + n.slot}, nil // in slotted time a wait is rounded up
	}
}
