package bounds

import (
	"errors"
	"sync"

	"github.com/fluidsim/fluidsim/metrics"
)

// worstCaseAnalysis gives what deterministic calculus says can never be exceeded.
// Each method returns errOtherMetric for a place that the analysis does not cover.
type worstCaseAnalysis interface {
	delay(query) (float64, error)
	backlog(query) (float64, error)
	// lossless is nil if no fluid can be lost at the place.
	lossless(query) error
}

// pathsOnly is part of an analysis that bounds nothing but delays.
type pathsOnly struct{}

func (pathsOnly) backlog(query) (float64, error) { return 0, errOtherMetric }

func (pathsOnly) lossless(query) error { return errOtherMetric }

var errBelowWorstCase = errors.New("says only that the worst case is never exceeded, and this level is below it")

// worstCase makes a bound on maxima and quantiles, and the bound 0 on the chance
// of anything beyond the worst case.
func worstCase(analyse func(*network) worstCaseAnalysis) starter {
	return func(n *network) evaluator {
		analysis := sync.OnceValue(func() worstCaseAnalysis { return analyse(n) })
		return func(q query) (Bound, error) {
			switch q.Metric {
			case metrics.MaxDelay, metrics.DelayQuantile:
				return maximum(analysis().delay(q))
			case metrics.MaxBacklog:
				return maximum(analysis().backlog(q))
			case metrics.DelayTail:
				return beyond(q, analysis().delay)
			case metrics.Overflow, metrics.FreezeOut:
				return beyond(q, analysis().backlog)
			case metrics.Loss:
				return maximum(0, analysis().lossless(q))
			}
			return Bound{}, errOtherMetric
		}
	}
}

func maximum(value float64, err error) (Bound, error) { return Bound{Kind: Proven, Value: value}, err }

func beyond(q query, limit func(query) (float64, error)) (Bound, error) {
	worst, err := limit(q)
	if err == nil && q.Level < worst && !near(q.Level, worst) {
		err = errBelowWorstCase
	}
	return maximum(0, err)
}
