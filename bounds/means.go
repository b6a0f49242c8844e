package bounds

import (
	"fmt"
	"reflect"

	"github.com/fluidsim/fluidsim/metrics"
)

// nodeDelay makes a bound of a formula for the mean queueing delay of all the
// flows at a node. By Little's law, the order of service does not change that.
func nodeDelay(formula func(*site) (Bound, error)) starter {
	return func(*network) evaluator {
		at := cached(formula)
		return func(q query) (Bound, error) {
			if q.Metric != metrics.MeanDelay {
				return Bound{}, errOtherMetric
			}
			s, err := q.wholeQueue()
			if err != nil {
				return Bound{}, err
			}
			bound, err := at(s)
			bound.Value += s.Latency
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
	return func(n *network) evaluator {
		at := cached(formula)
		return func(q query) (Bound, error) {
			if q.Metric != metrics.MeanDelay && q.Metric != metrics.MeanBacklog {
				return Bound{}, errOtherMetric
			}
			s, err := q.subject()
			if err != nil {
				return Bound{}, err
			}
			if servedFirst(s) != nil {
				return lowerPriorityDelay(s, n.above(s), at)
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

// lowerPriorityDelay is the mean delay in a queue that is not served first. Its
// backlog is what it adds to that of the queues above, so both must be exact.
func lowerPriorityDelay(s, above *site, at func(*site) (means, error)) (Bound, error) {
	var backlogs [2]float64
	for i, queues := range []*site{s.joint, above} {
		m, err := at(queues)
		if err != nil {
			return Bound{}, err
		}
		if backlogs[i] = m.backlog; m.kind != Exact {
			return Bound{}, fmt.Errorf("holds for a lower priority only where it is exact, and at %s it is not", s.Name)
		}
	}
	for _, f := range s.flows {
		if !reflect.DeepEqual(f.Source, s.flows[0].Source) {
			return Bound{}, fmt.Errorf("holds for all flows of priority %d together, and at %s they differ", s.Priority, s.Name)
		}
	}
	return Bound{Kind: Exact, Value: max(0, backlogs[0]-backlogs[1])/s.mean + s.Latency}, nil
}

// meansByMaxima extends a bound on the maxima to the means, which are no larger.
func meansByMaxima(start starter) starter {
	return func(n *network) evaluator {
		eval := start(n)
		return func(q query) (Bound, error) {
			switch q.Metric {
			case metrics.MeanDelay, metrics.PacketWait:
				q.Metric = metrics.MaxDelay
			case metrics.MeanBacklog:
				q.Metric = metrics.MaxBacklog
			}
			return eval(q)
		}
	}
}
