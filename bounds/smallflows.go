package bounds

import (
	"errors"

	"github.com/fluidsim/fluidsim/metrics"
)

// smallFlows takes each flow to keep the burstiness with which it entered, as
// flows do that are small beside every capacity. [Network, Theorem 3]
func smallFlows(n *network) evaluator {
	delay := insideDelay(keepBurstiness)(n)
	return func(q query) (Bound, error) {
		if q.Metric == metrics.Burstiness {
			return ingressBurstiness(q)
		}
		return delay(q)
	}
}

// keepBurstiness changes only the peak, to the rate at which the flows leave.
func keepBurstiness(l *link, upstream, here *insideNode) {
	for _, h := range l.hops {
		k := upstream.streamOf[h.flow]
		k.Peak = max(upstream.Capacity, here.Capacity)
		here.add(k, h.flow)
	}
}

func ingressBurstiness(q query) (Bound, error) {
	if q.flow.Shape != nil {
		return Bound{}, errors.New("needs bursts that no shaper has stretched")
	}
	for _, h := range q.path {
		if err := h.site.require(continuousTime, servedFirst, noBuffer); err != nil {
			return Bound{}, err
		}
		if h.site == q.site {
			break
		}
	}
	return Bound{Kind: Approximation, Value: q.flow.envelope.Sigma}, nil
}
