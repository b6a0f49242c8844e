// Package rare estimates small probabilities of overflow at one node by
// importance sampling.
//
// Time runs backwards from a moment of the stationary queue. With A(t) the
// volume offered in the last t, the backlog exceeds b when A(t) − ct does for
// some t. A sample picks a window t from a mixture, draws the past with the
// density exp(θ·A(t)) that makes overflow over that window typical, and weighs
// it by the likelihood ratio of the whole mixture. The choice of windows, tilts
// and shares decides the variance, not the mean.
//
// Markov traffic that takes long to fill the queue has a quicker way: one tilt,
// kept up until the level is passed.
package rare

import (
	"errors"
	"fmt"
	"math"

	"github.com/fluidsim/fluidsim/sim/internal/random"
	"github.com/fluidsim/fluidsim/sources"
	"github.com/fluidsim/fluidsim/topology"
)

// Sampler draws weighted samples for one level. It is not safe for concurrent
// use: each goroutine takes a Clone.
type Sampler struct {
	queue  *queue
	method method // nil if the level cannot be exceeded
	pilot  pilot
}

// New prepares to sample the backlog of node above level, in continuous time,
// for flows that all enter the network there. The error says why it cannot.
// The sampler depends on the arguments alone.
func New(node topology.Node, flows []topology.Flow, level float64) (*Sampler, error) {
	q, err := newQueue(node, flows, level)
	if err != nil {
		return nil, err
	}
	s := &Sampler{queue: q}
	if q.outOfReach() {
		return s, nil
	}
	if s.method, s.pilot = tryPassage(q); s.method != nil {
		return s, nil
	}
	if s.method, s.pilot, err = trainMixture(q); err != nil {
		return nil, err
	}
	return s, nil
}

// Clone returns a sampler that gives the same samples and shares no scratch space.
func (s *Sampler) Clone() *Sampler {
	clone := *s
	if !s.Impossible() {
		clone.method = s.method.clone()
	}
	return &clone
}

// Impossible reports that the backlog never exceeds the level.
func (s *Sampler) Impossible() bool { return s.method == nil }

// Cost is the rough time of one sample in nanoseconds, from counts of work.
func (s *Sampler) Cost() float64 {
	if s.Impossible() {
		return 1
	}
	return s.method.cost(s.pilot.events)
}

// Forecast gives rough values, from a short trial, of the overflow and of one
// sample's variance divided by the squared overflow.
func (s *Sampler) Forecast() (overflow, relativeVariance float64) {
	return s.pilot.overflow, s.pilot.relativeVariance
}

// Sample returns one sample whose means are the overflow and the freeze-out.
// It allocates only when a past has more events than any before it.
func (s *Sampler) Sample(r *random.Stream) (overflow, freezeOut float64) {
	if s.Impossible() {
		return 0, 0
	}
	o := s.method.sample(r)
	if math.IsInf(s.queue.buffer, 1) {
		// What arrives above the level is what drains above it.
		o.rate = s.queue.capacity
	}
	return o.weight, o.weight * max(o.rate, 0) / s.queue.meanRate
}

func newQueue(node topology.Node, flows []topology.Flow, level float64) (*queue, error) {
	q := &queue{capacity: node.Capacity, buffer: node.Limit(), level: level}
	position := map[sources.Source]int{}
	for _, flow := range flows {
		if flow.Count == 0 {
			continue
		}
		c, err := classOf(flow)
		if err != nil {
			return nil, fmt.Errorf("flow %q %w", flow.Name, err)
		}
		q.meanRate += flow.Rate()
		if c.model == nil {
			q.steady += flow.Rate()
			continue
		}
		if node.Buffer != nil && level < q.buffer && math.IsInf(c.bucket.Peak, 1) {
			return nil, fmt.Errorf("flow %q sends batches into a finite buffer, which importance sampling does not cover", flow.Name)
		}
		if i, seen := position[flow.Source]; seen {
			q.classes[i].count += c.count
			continue
		}
		position[flow.Source] = len(q.classes)
		q.classes = append(q.classes, c)
	}
	if q.meanRate >= q.capacity && !q.outOfReach() {
		return nil, errors.New("importance sampling needs a load below 1")
	}
	return q, nil
}

// classOf gives a class without a model for a flow that sends at a steady rate.
func classOf(flow topology.Flow) (class, error) {
	if flow.Shape != nil {
		return class{}, errors.New("is shaped, and importance sampling does not cover shapers")
	}
	c := class{count: flow.Count, period: math.Inf(1)}
	switch s := flow.Source.(type) {
	case sources.Constant:
	case sources.OnOff:
		if s.Phase != sources.Random {
			return c, errors.New("has fixed phases, and importance sampling needs random ones")
		}
		c.model, c.bucket, c.period = newPeriodic(s), sources.Envelope{Sigma: s.Sigma, Rho: s.Rho, Peak: s.Peak}, s.Period()
	case sources.Markov:
		c.model, c.bucket = newMarkov(s), sources.Envelope(s)
	case sources.ExpOff:
		c.model, c.bucket = newExpOff(s), sources.Envelope(s)
	default:
		return c, errors.New("is not onoff, exp-off, markov or constant, the sources that importance sampling covers")
	}
	if c.bucket.Sigma == 0 || c.bucket.Rho == 0 || c.bucket.Peak <= c.bucket.Rho {
		c.model = nil
	}
	return c, nil
}
