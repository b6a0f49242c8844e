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
	"math"

	"github.com/fluidsim/fluidsim/sim/internal/random"
	"github.com/fluidsim/fluidsim/topology"
)

// Sampler draws weighted samples for one level. It is not safe for concurrent
// use: each goroutine takes a Clone.
type Sampler struct {
	queue  *queue
	method method // nil if the level cannot be exceeded
	pilot  pilot
}

// A method draws pasts under a change of measure.
type method interface {
	sample(r *random.Stream) outcome
	// clone shares everything but scratch space.
	clone() method
	// cost is the rough time, in nanoseconds, of a past with so many events.
	cost(events float64) float64
}

// outcome is what one past gave.
type outcome struct {
	// weight is the likelihood ratio if the backlog is above the level, else zero.
	weight float64
	// rate is the offered rate now.
	rate   float64
	events int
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
