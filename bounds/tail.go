package bounds

import (
	"errors"
	"maps"
	"math"

	"github.com/fluidsim/fluidsim/bounds/internal/solve"
	"github.com/fluidsim/fluidsim/metrics"
)

// logZero is the logarithm of an impossible event's probability.
var logZero = math.Inf(-1)

// tail is a formula for a node's stationary backlog with an unlimited buffer.
type tail struct {
	kind Kind
	// logOverflow is log P(backlog > b), for b ≥ 0. It may be above 0.
	logOverflow func(b float64) float64
	// details, if set, gives the by-products at a level.
	details func(b float64) map[string]float64
}

// backlogTail makes a bound on overflow, and on the freeze-out, loss, delay tail
// and delay quantiles of all flows together, which follow from it.
func backlogTail(formula func(*site) (tail, error)) starter {
	return func(*network) evaluator {
		at := cached(formula)
		// A node's only flow has the node's values, so the flow is no part of the key.
		type row struct {
			site   *site
			metric metrics.Metric
			level  float64
		}
		derive := cached(func(r row) (Bound, error) {
			t, err := at(r.site)
			if err != nil {
				return Bound{}, err
			}
			return tailMetrics[r.metric](nodeTail{t, r.site}, r.level)
		})
		return func(q query) (Bound, error) {
			if tailMetrics[q.Metric] == nil {
				return Bound{}, errOtherMetric
			}
			s, err := q.wholeQueue()
			if err != nil {
				return Bound{}, err
			}
			if s.mixed && q.Metric != metrics.Overflow && q.Metric != metrics.FreezeOut {
				return Bound{}, errMixed
			}
			return derive(row{s, q.Metric, q.Level})
		}
	}
}

var errMixed = errors.New("bounds only the backlog of several priorities together")

var tailMetrics = map[metrics.Metric]func(t nodeTail, level float64) (Bound, error){
	metrics.Overflow: func(t nodeTail, b float64) (Bound, error) {
		return t.bound(t.logOverflow(b), b), nil
	},
	metrics.FreezeOut: func(t nodeTail, b float64) (Bound, error) {
		return t.bound(t.logFreezeOut(b), b), nil
	},
	metrics.Loss: func(t nodeTail, _ float64) (Bound, error) {
		return t.bound(t.logFreezeOut(t.Limit()), t.Limit()), nil
	},
	metrics.DelayTail:     nodeTail.delayTail,
	metrics.DelayQuantile: nodeTail.delayQuantile,
}

// nodeTail applies a tail to a node. A finite buffer never holds more than an
// unlimited one would at the same instant, so upper bounds carry over to it.
type nodeTail struct {
	tail
	*site
}

func (t nodeTail) bound(logP, b float64) Bound {
	var details map[string]float64
	if t.details != nil {
		details = t.details(b)
	}
	return probability(t.kind, logP, details)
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

// logFreezeOut rests on conservation: as much fluid arrives above a level as is
// served there. [Overflow, section 2]
func (t nodeTail) logFreezeOut(b float64) float64 {
	return min(0, t.logOverflow(b)+math.Log(t.Capacity/t.mean))
}

// logAdmitted is the least share of the offered fluid that is admitted.
func (t nodeTail) logAdmitted() float64 {
	if t.Buffer == nil {
		return 0
	}
	return math.Log(-math.Expm1(t.logFreezeOut(*t.Buffer)))
}

func (t nodeTail) delayTail(delay float64) (Bound, error) {
	b := (delay - t.Latency) * t.Capacity
	if b < 0 {
		return Bound{Kind: t.kind, Value: 1}, nil
	}
	logP := t.logFreezeOut(b)
	if logP > logZero {
		logP -= t.logAdmitted()
	}
	return t.bound(logP, b), nil
}

var errNoQuantile = errors.New("gives no finite delay for this fraction")

// delayQuantile returns a delay at which the bound on the delay tail is met, so
// it is an upper bound even where the search is not perfect.
func (t nodeTail) delayQuantile(p float64) (Bound, error) {
	target := math.Log1p(-p) + t.logAdmitted()
	excess := func(b float64) float64 {
		if logP := t.logFreezeOut(b); logP > logZero {
			return logP - target
		}
		return logZero
	}
	at := func(b float64) (Bound, error) {
		return Bound{Kind: t.kind, Value: min(b, t.Limit())/t.Capacity + t.Latency}, nil
	}
	if excess(0) <= 0 {
		return at(0)
	}
	// Some bounds drop at once from their value at 0, and leave no root to find.
	lo, hi := 1e-9*t.burstScale(), t.burstScale()
	if excess(lo) <= 0 {
		return at(lo)
	}
	for ; excess(hi) > 0; lo, hi = hi, 4*hi {
		if hi >= t.Limit() {
			return at(hi)
		}
		if hi > math.MaxFloat64/8 {
			return Bound{}, errNoQuantile
		}
	}
	return at(solve.Falling(excess, lo, hi, 1e-10))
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
