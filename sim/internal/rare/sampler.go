// Package rare estimates small probabilities of overflow, delay and loss at one FIFO
// queue by importance sampling.
//
// Time runs backwards from a moment of the stationary queue, or from the arrival of a bit.
// With A(t) the volume offered in the last t, the backlog exceeds b when A(t) − ct does for
// some t. A sample picks a window t and a way to overflow in it from a mixture, draws the
// past with a density that makes that overflow typical, and weighs it by the likelihood
// ratio of the whole mixture. The choice of windows, tilts and shares decides the variance,
// not the mean.
//
// Markov traffic that takes long to fill the queue has a quicker way: one tilt,
// kept up until the level is passed.
package rare

import (
	"errors"
	"math"
	"slices"

	"github.com/fluidsim/fluidsim/metrics"
	"github.com/fluidsim/fluidsim/sim/internal/random"
	"github.com/fluidsim/fluidsim/sim/internal/threshold"
	"github.com/fluidsim/fluidsim/sources"
	"github.com/fluidsim/fluidsim/topology"
)

// Question is what a Sampler is to estimate.
type Question struct {
	// Metrics are either Loss alone, or some of Overflow, FreezeOut and DelayTail.
	Metrics []metrics.Metric
	// Level is a backlog. For DelayTail it is the wait times the capacity.
	Level float64
	// Source, if set, limits Loss and DelayTail to the fluid of the flows that have it.
	Source sources.Source
}

// Sampler draws weighted samples for one question. It is not safe for concurrent
// use: each goroutine takes a Clone.
type Sampler struct {
	// above is the chance of a backlog above the level, at a random moment or as the flow's
	// bits find it. lost is the loss; it has no method where it is negligible beside that.
	above, lost estimator
	ofFlow      bool
	// drain is the capacity divided by the mean rate.
	drain float64
}

// Draw is one sample, from which Pair reads each metric.
type Draw struct{ above, lost float64 }

// New prepares to sample a node in continuous time, for flows that all enter the network
// there. The error says why it cannot. The sampler depends on the arguments alone.
func New(node topology.Node, flows []topology.Flow, question Question) (*Sampler, error) {
	q, position, err := newQueue(node, flows)
	if err != nil {
		return nil, err
	}
	s := &Sampler{ofFlow: question.Source != nil, drain: q.capacity / q.meanRate}
	senders, rarest := sendersOf(&q, position, question.Source), float64(maxRarity)
	lossOnly := slices.Contains(question.Metrics, metrics.Loss)
	if !lossOnly {
		q.level = question.Level
		finders := []sender{{noClass, 1}}
		if s.ofFlow {
			finders = senders
		}
		if s.above, err = newEstimator(q, finders, rarest); err != nil || s.above.method == nil {
			return s, err
		}
		rarest = min(rarest, threshold.NegligibleLoss-math.Log(s.above.mean))
	}
	if node.Buffer != nil && !slices.Equal(question.Metrics, []metrics.Metric{metrics.Overflow}) {
		q.level, q.losing = q.buffer, true
		senders = slices.DeleteFunc(slices.Clone(senders), func(s sender) bool { return !q.canLose(s.class) })
		if s.lost, err = newEstimator(q, senders, rarest); !lossOnly && errors.Is(err, ErrTooRare) {
			err = nil
		}
	}
	return s, err
}

// sendersOf is the class of one source or, for nil, every class by its share of the fluid.
func sendersOf(q *queue, position map[sources.Source]int, only sources.Source) (senders []sender) {
	if only != nil {
		if i, varies := position[only]; varies {
			return []sender{{i, 1}}
		}
		return []sender{{noClass, 1}}
	}
	for i, c := range q.classes {
		senders = append(senders, sender{i, c.rate() / q.meanRate})
	}
	if q.steady > 0 {
		senders = append(senders, sender{noClass, q.steady / q.meanRate})
	}
	return senders
}

func newEstimator(q queue, senders []sender, rarest float64) (estimator, error) {
	switch {
	case len(senders) == 0 || q.outOfReach():
		return estimator{}, nil
	case q.meanRate >= q.capacity:
		return estimator{}, errors.New("importance sampling needs a load below 1")
	}
	quick, uniform := tryPassage(&q, senders, rarest)
	if quick.method != nil && !uniform {
		return quick, nil
	}
	e, err := trainMixture(&q, senders, rarest)
	if e.preparation += quick.preparation; err != nil && quick.method != nil {
		quick.preparation = e.preparation
		return quick, nil
	}
	return e, err
}

// Clone returns a sampler that gives the same samples and shares no scratch space.
func (s *Sampler) Clone() *Sampler {
	clone := *s
	for _, e := range []*estimator{&clone.above, &clone.lost} {
		if e.method != nil {
			e.method = e.clone()
		}
	}
	return &clone
}

// Impossible reports that the metrics are exactly 0.
func (s *Sampler) Impossible() bool { return s.above.method == nil && s.lost.method == nil }

// OneTiltSuffices reports that one tilt for each window, of the past of a random moment, finds
// all that matters. The first release's sampler knew no more, and is to be trusted only then.
func (s *Sampler) OneTiltSuffices() bool { return !s.above.lumpy && !s.lost.lumpy }

// Cost is the rough time of one sample in nanoseconds, from counts of work.
func (s *Sampler) Cost() float64 { return 1 + s.above.nanoseconds + s.lost.nanoseconds }

// Preparation is the rough time that New took, likewise. It holds even where New failed.
func (s *Sampler) Preparation() float64 {
	if s == nil {
		return 0
	}
	return s.above.preparation + s.lost.preparation
}

// Forecast gives rough values, from a short trial, of a metric and of one sample's
// variance divided by its square.
func (s *Sampler) Forecast(metric metrics.Metric) (value, relativeVariance float64) {
	x, y := s.Pair(metric, Draw{s.above.mean, s.lost.mean})
	if !(x > 0 && y > 0) {
		return 0, 0
	}
	// The two weights are independent, and x is linear in them.
	above, _ := s.Pair(metric, Draw{above: s.above.mean / x})
	lost, _ := s.Pair(metric, Draw{lost: s.lost.mean / x})
	return min(x/y, 1), above*above*s.above.relativeVariance + lost*lost*s.lost.relativeVariance
}

// Sample allocates only when a past has more events than any before it.
func (s *Sampler) Sample(r *random.Stream) (d Draw) {
	if s.above.method != nil {
		d.above = s.above.sample(r).weight
	}
	if s.lost.method != nil {
		d.lost = s.lost.sample(r).weight
	}
	return d
}

// Pair gives two numbers, the ratio of whose means is the metric.
//
// What is admitted above a level also drains there, so for the whole node it is the
// overflow times the capacity. Delays count only the fluid that is admitted.
func (s *Sampler) Pair(metric metrics.Metric, d Draw) (x, y float64) {
	switch {
	case metric == metrics.Overflow:
		return d.above, 1
	case metric == metrics.Loss:
		return d.lost, 1
	case s.Impossible():
		return 0, 1
	case metric == metrics.FreezeOut:
		return d.above*s.drain + d.lost, 1
	case s.ofFlow:
		return d.above - d.lost, 1 - d.lost
	}
	return d.above * s.drain, 1 - d.lost
}
