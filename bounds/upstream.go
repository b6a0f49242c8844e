package bounds

import (
	"math"

	"github.com/fluidsim/fluidsim/metrics"
)

// journey is what the worst case says of a flow's way to one of its hops.
type journey struct {
	// wait is the longest that it can have spent in queues, if err is nil.
	wait float64
	err  error
	// lossy is a site at which it may have lost fluid, or nil.
	lossy *site
}

func (n *network) upstream(h *hop) journey {
	if h.parent == nil {
		return journey{}
	}
	return n.through(h.parent)
}

// through is the journey up to the end of a hop.
func (n *network) through(h *hop) journey {
	if j, ok := n.journeys[h]; ok {
		return j
	}
	j, tfa := n.upstream(h), n.evaluator("tfa")
	if j.err == nil {
		var delay Bound
		delay, j.err = tfa(h.query(metrics.MaxDelay))
		j.wait += max(0, delay.Value-h.site.Latency)
	}
	if h.site.Buffer != nil {
		if _, err := tfa(h.query(metrics.Loss)); err != nil {
			j.lossy = h.site
		}
	}
	n.journeys[h] = j
	return j
}

// worstBacklog is the most that a site's node would hold with an unlimited buffer, or +Inf.
func (n *network) worstBacklog(s *site) float64 {
	of := func(m metrics.Metric) (Bound, error) {
		return n.evaluator("tfa")(query{Key: metrics.Key{Metric: m, Node: s.Name}, site: n.sites[s.Lowest().Index]})
	}
	worst, err := of(metrics.MaxBacklog)
	if err == nil && s.Buffer != nil {
		_, err = of(metrics.Loss)
	}
	if err != nil {
		return math.Inf(1)
	}
	return worst.Value
}

// fastest is the highest rate at which a flow can reach its site.
func (h *hop) fastest() float64 {
	switch {
	case h.parent != nil:
		return h.parent.site.Capacity
	case h.regulated:
		return float64(h.Count) * h.envelope.Peak
	case h.traits.Bursts != nil:
		return float64(h.Count) * h.traits.Bursts.Peak
	}
	return math.Inf(1)
}
