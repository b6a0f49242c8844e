package bounds

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"math"
	"slices"

	"github.com/fluidsim/fluidsim/metrics"
)

// tail is a formula for a node's stationary backlog with an unlimited buffer.
type tail struct {
	kind Kind
	// logOverflow is log P(backlog > b), for b ≥ 0. It may be above 0.
	logOverflow func(b float64) float64
	// details, if set, gives the by-products at a level.
	details func(b float64) map[string]float64
	// tolerance is set by a formula whose own search leaves its values rough by that fraction.
	tolerance float64
}

// tailMetrics follow from any tail, and meanMetrics from one that has an area.
var (
	tailMetrics = []metrics.Metric{metrics.Overflow, metrics.FreezeOut, metrics.Loss, metrics.DelayTail, metrics.DelayQuantile}
	meanMetrics = []metrics.Metric{metrics.MeanBacklog, metrics.MeanDelay}
)

// backlogTail makes a bound on overflow, and on the freeze-out, loss, delay tail
// and delay quantiles of all flows together, which follow from it.
func backlogTail(tailOf func(*site) (tail, error)) starter {
	return func(n *network) evaluator {
		derive := deriveRows(n, func(s *site) (backlogLaw, error) {
			t, err := tailOf(s)
			return backlogLaw{kind: t.kind, curve: formula{t.logOverflow, s.burstScale(), t.tolerance}, details: t.details}, err
		})
		return func(q query) (Bound, error) {
			if !slices.Contains(tailMetrics, q.Metric) {
				return Bound{}, errOtherMetric
			}
			if _, err := q.wholeQueue(); err != nil {
				return Bound{}, err
			}
			return derive(q)
		}
	}
}

// backlogLaw is what is known of a node's stationary backlog with an unlimited buffer.
type backlogLaw struct {
	kind Kind
	curve
	details func(b float64) map[string]float64
	// seenBy, if set, bounds the backlog that a flow's fluid finds on arrival.
	seenBy func(*hop) curve
}

// backlogCurve makes a proven bound on all that backlogTail does, on the means,
// and on the same for each flow.
func backlogCurve(lawOf func(*network, *site) (backlogLaw, error)) starter {
	return func(n *network) evaluator {
		return deriveRows(n, func(s *site) (backlogLaw, error) {
			law, err := lawOf(n, s)
			law.kind = Proven
			law.curve = busyAtMost{law.curve, math.Log(s.mean / s.Capacity)}
			return law, err
		})
	}
}

// busyAtMost caps a tail at the load, the fraction of time with any backlog.
type busyAtMost struct {
	curve
	logLoad float64
}

func (c busyAtMost) logAt(b float64) float64 { return min(c.logLoad, c.curve.logAt(b)) }

var errMixed = errors.New("bounds only the backlog of several priorities together")

func deriveRows(n *network, lawOf func(*site) (backlogLaw, error)) evaluator {
	at, offered := cached(lawOf), cached(n.wholeOffer)
	// A queue's only flow has the queue's values, so the two share a row.
	type row struct {
		site   *site
		hop    *hop
		metric metrics.Metric
		level  float64
	}
	derive := cached(func(r row) (Bound, error) {
		law, _ := at(r.site)
		return nodeLaw{law, r.site, r.hop}.derive(r.metric, r.level)
	})
	return func(q query) (Bound, error) {
		if !slices.Contains(tailMetrics, q.Metric) && !slices.Contains(meanMetrics, q.Metric) {
			return Bound{}, errOtherMetric
		}
		s, err := q.subject()
		if err == nil {
			_, err = at(s)
		}
		if err != nil {
			return Bound{}, err
		}
		r := row{s, q.hop, q.Metric, q.Level}
		if len(s.hops) == 1 {
			r.hop = nil
		}
		switch {
		case q.Metric == metrics.Overflow || q.Metric == metrics.MeanBacklog:
		case s.mixed && q.Metric != metrics.FreezeOut && (q.Metric != metrics.MeanDelay || s.Buffer != nil):
			err = errMixed
		case r.hop != nil:
			err = n.knownOffer(r.hop)
		default:
			_, err = offered(s)
		}
		if err != nil {
			return Bound{}, err
		}
		if q.Metric == metrics.DelayQuantile {
			r.level = q.logTail
		}
		return derive(r)
	}
}

// knownOffer checks that a flow brings its whole mean rate to a site. Whatever is
// a fraction of the fluid is divided by that rate.
func (n *network) knownOffer(h *hop) error {
	if h.bunched {
		return fmt.Errorf("needs the rate of %s, whose packets may wait for others", h.Name)
	}
	if lossy := n.upstream(h).lossy; lossy != nil {
		return fmt.Errorf("needs the rate that reaches %s, and %s may lose fluid at %s", h.site.Name, h.Name, lossy.Name)
	}
	return nil
}

func (n *network) wholeOffer(s *site) (rate float64, err error) {
	for _, h := range s.hops {
		err = cmp.Or(err, n.knownOffer(h))
	}
	return s.mean, err
}

// nodeLaw applies a law to the fluid of one hop at a site, or to all if hop is nil.
// A finite buffer never holds more than an unlimited one would at the same
// instant, so upper bounds carry over to it.
type nodeLaw struct {
	backlogLaw
	site *site
	hop  *hop
}

var errNoQuantile = errors.New("gives no finite delay for this fraction")

// derive takes a quantile's level as the logarithm of the fraction beyond it.
func (l nodeLaw) derive(metric metrics.Metric, level float64) (Bound, error) {
	s := l.site
	switch metric {
	case metrics.Overflow:
		return l.chance(l.logAt(level), level), nil
	case metrics.MeanBacklog:
		return Bound{Kind: l.kind, Value: l.area(math.Log(s.mean / s.Capacity))}, nil
	}
	found := l.found()
	switch metric {
	case metrics.FreezeOut:
		return l.chance(found.logAt(level), level), nil
	case metrics.Loss:
		return l.chance(found.logAt(s.Limit()), s.Limit()), nil
	}
	// Delays are those of the fluid that is admitted.
	logAdmitted := 0.0
	if s.Buffer != nil {
		logAdmitted = math.Log(-math.Expm1(min(0, found.logAt(*s.Buffer))))
	}
	wait := math.Inf(1)
	switch {
	case metric == metrics.DelayTail:
		b := (level - s.Latency) * s.Capacity
		if b < 0 {
			return Bound{Kind: l.kind, Value: 1}, nil
		}
		logP := logZero
		if b < s.Limit() {
			logP = found.logAt(b)
		}
		if logP > logZero {
			logP -= logAdmitted
		}
		return l.chance(logP, b), nil
	case logAdmitted == logZero:
	case metric == metrics.MeanDelay:
		wait = found.area(0) / math.Exp(logAdmitted)
	default:
		wait = found.level(level + logAdmitted)
	}
	if wait = min(wait, s.Limit()); math.IsInf(wait, 1) {
		return Bound{}, errNoQuantile
	}
	return Bound{Kind: l.kind, Value: wait/s.Capacity + s.Latency}, nil
}

// found bounds the backlog that the fluid finds on arrival. As much fluid arrives
// above a level as is served there [Overflow, section 2], and one flow's part of it
// comes no faster than its link or its peak allows.
func (l nodeLaw) found() curve {
	h := l.hop
	if h == nil && len(l.site.hops) == 1 && l.seenBy != nil {
		h = l.site.hops[0]
	}
	if h == nil {
		return scaled{l.curve, math.Log(l.site.Capacity / l.site.mean)}
	}
	found := scaled{l.curve, math.Log(min(l.site.Capacity, h.fastest()) / h.mean)}
	if l.seenBy == nil {
		return found
	}
	return lesser{found, l.seenBy(h)}
}

func (l nodeLaw) chance(logP, b float64) Bound {
	var details map[string]float64
	if l.details != nil {
		details = l.details(b)
	}
	return probability(l.kind, logP, details)
}

// probability caps a bound at 1. One too small for a float64 keeps its size in
// the detail log10.
func probability(kind Kind, logP float64, details map[string]float64) Bound {
	const smallestNormal = 0x1p-1022
	bound := Bound{Kind: kind, Value: math.Exp(min(0, logP)), Details: details}
	if bound.Value < smallestNormal && logP > logZero {
		bound.Details = map[string]float64{"log10": logP / math.Ln10}
		maps.Copy(bound.Details, details)
	}
	return bound
}

// burstScale is a positive volume from which to search for a backlog.
func (s *site) burstScale() float64 {
	for _, f := range s.flows {
		if f.envelope.Sigma > 0 {
			return f.envelope.Sigma
		}
		if f.traits.ExponentialBursts {
			return f.traits.Bursts.Sigma
		}
	}
	return s.Capacity
}
