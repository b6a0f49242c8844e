package bounds

import (
	"cmp"
	"math"
)

// separatedFlow is separated flow analysis for FIFO. At each node a flow is
// sure of the rate that the others leave, after a latency θ in which their
// bursts are served. Along the path it pays for its own burst only once.
type separatedFlow struct {
	// after is the service up to and including each hop.
	after []residual
	total totalFlow
}

// residual is the service that a flow is sure of on its path so far.
type residual struct {
	rate, latency float64
	// burst is that of the flow's bucket where it has got to; +Inf if it has none.
	burst float64
	// err, if set, is why there is no such service.
	err error
}

func sfa(n *network) worstCaseAnalysis {
	a := separatedFlow{make([]residual, len(n.hops)), n.totalFlow()}
	for _, s := range n.sites {
		a.cross(s)
	}
	return a
}

// before is the service on the way to a hop.
func (a separatedFlow) before(h *hop) residual {
	switch {
	case h.parent != nil:
		return a.after[h.parent.index]
	case h.regulated:
		return residual{rate: math.Inf(1), burst: float64(h.Count) * h.envelope.Sigma}
	}
	return residual{rate: math.Inf(1), burst: math.Inf(1)}
}

func (a separatedFlow) cross(s *site) {
	var burst, rate float64
	for _, h := range s.hops {
		burst, rate = burst+a.before(h).burst, rate+h.class().rate()
	}
	err := regulated(s)
	if err == nil && math.IsInf(burst, 1) {
		err = unboundedUpstream(s)
	}
	for _, h := range s.hops {
		path, own := a.before(h), h.class().rate()
		jitter := a.total.nodes[s].delay
		if err == nil {
			theta := s.Latency + s.wholeSlots(max(0, burst-path.burst)/s.Capacity)
			path.rate, path.latency = min(path.rate, s.Capacity-(rate-own)), path.latency+theta
			jitter = min(jitter, theta)
		}
		if h.regulated {
			path.burst += own * jitter
		}
		// What is lost was never served, so a lossy node guarantees no service.
		path.err = cmp.Or(path.err, err, a.total.nodes[s].lossy)
		a.after[h.index] = path
	}
}

func (a separatedFlow) delay(q query) (float64, error) {
	if !q.endToEnd() {
		return 0, errOtherMetric
	}
	path := a.after[q.path[len(q.path)-1].index]
	if path.err != nil {
		return 0, path.err
	}
	backlog, _ := arrivalCurve(q.flow).Backlog(path.rate)
	return path.latency + q.path[0].site.wholeSlots(backlog/path.rate) + q.path.propagation(), nil
}

func (separatedFlow) backlog(query) (float64, error) { return 0, errOtherMetric }

func (separatedFlow) lossless(query) error { return errOtherMetric }
