package bounds

import (
	"cmp"
	"math"
)

// separatedFlow is separated flow analysis for FIFO. At each node a flow is
// sure of the rate that the others leave, after a latency θ in which their
// bursts are served. Along the path it pays for its own burst only once.
type separatedFlow struct {
	paths map[*flow]*residual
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

func sfa(n *network) limits {
	a := separatedFlow{make(map[*flow]*residual, len(n.flows)), analyseTotalFlow(n)}
	for _, f := range n.flows {
		a.paths[f] = &residual{rate: math.Inf(1), burst: math.Inf(1)}
		if f.regulated {
			a.paths[f].burst = float64(f.Count) * f.envelope.Sigma
		}
	}
	for _, s := range n.sites {
		a.cross(s)
	}
	return a
}

func (a separatedFlow) cross(s *site) {
	var burst, rate float64
	for _, f := range s.flows {
		burst, rate = burst+a.paths[f].burst, rate+f.class().rate()
	}
	err := regulated(s)
	if err == nil && math.IsInf(burst, 1) {
		err = unboundedUpstream(s)
	}
	for _, f := range s.flows {
		path, own := a.paths[f], f.class().rate()
		jitter := a.total.nodes[s].delay
		if err == nil {
			theta := s.Latency + s.wholeSlots(max(0, burst-path.burst)/s.Capacity)
			path.rate, path.latency = min(path.rate, s.Capacity-(rate-own)), path.latency+theta
			jitter = min(jitter, theta)
		}
		if f.regulated {
			path.burst += own * jitter
		}
		// What is lost was never served, so a lossy node guarantees no service.
		path.err = cmp.Or(path.err, err, a.total.nodes[s].lossy)
	}
}

func (a separatedFlow) delay(q query) (float64, error) {
	if !q.endToEnd() {
		return 0, errOtherMetric
	}
	path := a.paths[q.flow]
	if path.err != nil {
		return 0, path.err
	}
	backlog, _ := arrivalCurve(q.flow).Backlog(path.rate)
	return path.latency + q.flow.sites[0].wholeSlots(backlog/path.rate) + q.flow.propagation(), nil
}

func (separatedFlow) backlog(query) (float64, error) { return 0, errOtherMetric }

func (separatedFlow) lossless(query) error { return errOtherMetric }
