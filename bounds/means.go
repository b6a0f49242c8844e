package bounds

import "github.com/fluidsim/fluidsim/metrics"

// nodeDelay makes a bound of a formula for the mean queueing delay of all the
// flows at a node.
func nodeDelay(formula func(*site) (Bound, error)) starter {
	return func(*network) evaluator {
		at := cached(formula)
		return func(q query) (Bound, error) {
			if q.Metric != metrics.MeanDelay {
				return Bound{}, errOtherMetric
			}
			if err := q.wholeNode(); err != nil {
				return Bound{}, err
			}
			bound, err := at(q.site)
			bound.Value += q.site.Latency
			return bound, err
		}
	}
}

// means are a node's stationary means with an unlimited buffer.
type means struct {
	kind    Kind
	backlog float64
	// seenBy is the mean backlog that a flow's fluid finds on arrival.
	seenBy func(*flow) float64
}

// stationaryMeans makes a bound on the mean backlog, and on the mean delay of
// each flow and of all together.
func stationaryMeans(formula func(*site) (means, error)) starter {
	return func(*network) evaluator {
		at := cached(formula)
		return func(q query) (Bound, error) {
			if q.Metric != metrics.MeanDelay && q.Metric != metrics.MeanBacklog {
				return Bound{}, errOtherMetric
			}
			s := q.site
			if s == nil {
				return Bound{}, errSeveralNodes
			}
			m, err := at(s)
			switch {
			case err != nil:
				return Bound{}, err
			case q.Metric == metrics.MeanBacklog:
				return Bound{Kind: m.kind, Value: m.backlog}, nil
			case q.flow == nil:
				return Bound{Kind: m.kind, Value: m.backlog/s.mean + s.Latency}, noBuffer(s)
			}
			return Bound{Kind: m.kind, Value: m.seenBy(q.flow)/s.Capacity + s.Latency}, noBuffer(s)
		}
	}
}
