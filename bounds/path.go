package bounds

import (
	"errors"
	"fmt"
	"math"

	"github.com/fluidsim/fluidsim/bounds/internal/solve"
	"github.com/fluidsim/fluidsim/metrics"
)

// hopSum adds up, along a path, the least of the named bounds at each hop.
func hopSum(names ...string) starter {
	return func(n *network) evaluator {
		parts := make([]evaluator, len(names))
		for i, name := range names {
			parts[i] = n.evaluator(name)
		}
		least := func(q query) (Bound, error) {
			best := Bound{Value: math.Inf(1)}
			for _, part := range parts {
				if bound, err := part(q); err == nil && bound.Value < best.Value {
					best = bound
				}
			}
			if math.IsInf(best.Value, 1) {
				return best, fmt.Errorf("needs a proven bound at every node, and %s has none at %s", q.flow.Name, q.site.Name)
			}
			return best, nil
		}
		return func(q query) (Bound, error) {
			if q.site != nil {
				return Bound{}, errOtherMetric
			}
			return n.alongPath(q, least)
		}
	}
}

// alongPath makes a bound from end to end of proven bounds at each hop. Means add.
// A bit that exceeds a sum of delays exceeds one of them, so tails add too,
// however the delays depend on each other. [Proofs, paths]
func (n *network) alongPath(q query, atHop evaluator) (Bound, error) {
	if q.Metric != metrics.MeanDelay && q.Metric != metrics.DelayQuantile && q.Metric != metrics.DelayTail {
		return Bound{}, errOtherMetric
	}
	// What is delivered is then no fair sample of what crossed the first nodes.
	if lossy := n.through(q.path[len(q.path)-1]).lossy; lossy != nil {
		return Bound{}, fmt.Errorf("needs a path that loses nothing, and %s may lose fluid at %s", q.flow.Name, lossy.Name)
	}
	logHops := math.Log(float64(len(q.path)))
	sum := func(metric metrics.Metric, logTail float64) (Bound, error) {
		total := Bound{Kind: Proven, Value: q.path.propagation()}
		for _, h := range q.path {
			part := h.query(metric)
			part.logTail = logTail - logHops
			bound, err := atHop(part)
			if err != nil {
				return Bound{Value: math.Inf(1)}, err
			}
			total.Value += bound.Value
		}
		return total, nil
	}
	if q.Metric != metrics.DelayTail {
		return sum(q.Metric, q.logTail)
	}
	if _, err := sum(metrics.DelayQuantile, 0); err != nil && !errors.Is(err, errNoQuantile) {
		return Bound{}, err
	}
	return probability(Proven, leastLogTail(func(logTail float64) float64 {
		delay, _ := sum(metrics.DelayQuantile, logTail)
		return delay.Value - q.Level
	}), nil), nil
}

// leastLogTail is the least logarithm of a tail whose quantile has no excess over a delay.
func leastLogTail(excess func(logTail float64) float64) float64 {
	const nearOne, nearZero = -1.0 / 128, -512
	met := nearOne
	if excess(met) > 0 {
		return 0
	}
	for ; excess(4*met) <= 0; met *= 4 {
		if 4*met <= nearZero {
			return nearZero
		}
	}
	return solve.Falling(excess, 4*met, met, 1e-4)
}
