// Package rare estimates small probabilities of overflow at one node by
// importance sampling.
//
// Time runs backwards from a moment of the stationary queue. With A(t) the
// volume offered in the last t, the backlog exceeds b when A(t) − ct does for
// some t. A sample picks a window t from a mixture, draws the past with the
// density exp(θ·A(t)) that makes overflow over that window typical, and weighs
// it by the likelihood ratio of the whole mixture. The choice of windows, tilts
// and shares decides the variance, not the mean.
package rare

import (
	"math"
	"sort"

	"github.com/fluidsim/fluidsim/internal/random"
	"github.com/fluidsim/fluidsim/topology"
)

// Sampler draws weighted samples for one level. It is not safe for concurrent
// use: each goroutine takes a Clone.
type Sampler struct {
	queue   *queue
	mixture *mixture // nil if the level cannot be exceeded
	pilot   pilot

	past past
	// terms holds each component's part of the last hit's mixture density.
	terms []float64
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
	if err := s.train(); err != nil {
		return nil, err
	}
	return s, nil
}

// Clone returns a sampler that gives the same samples and shares no scratch space.
func (s *Sampler) Clone() *Sampler {
	return &Sampler{queue: s.queue, mixture: s.mixture, pilot: s.pilot, terms: make([]float64, len(s.terms))}
}

// Impossible reports that the backlog never exceeds the level.
func (s *Sampler) Impossible() bool { return s.mixture == nil }

// Cost is the rough time of one sample in nanoseconds, from counts of work.
func (s *Sampler) Cost() float64 { return s.queue.cost(s.pilot.events, len(s.terms)) }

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
	q, m := s.queue, s.mixture
	chosen := &m.components[pick(m.cumulative, r)]
	s.past.reset(q.steady)
	for _, law := range chosen.laws {
		law.draw(&s.past, r)
	}
	s.past.sort(m.horizon)
	if !s.past.overflows(q, m.horizon) {
		return 0, 0
	}
	s.past.volumes(m.windows, s.terms)
	weight := m.weigh(s.terms)
	if math.IsInf(q.buffer, 1) {
		// What arrives above the level is what drains above it.
		return weight, weight * q.capacity / q.meanRate
	}
	return weight, weight * s.past.rate / q.meanRate
}

// pick draws an index, given the running sums of the indices' weights.
func pick(cumulative []float64, r *random.Stream) int {
	last := len(cumulative) - 1
	return sort.SearchFloat64s(cumulative[:last], r.Uniform()*cumulative[last])
}

// exponential draws an exponential time of mean 1.
func exponential(r *random.Stream) float64 { return -math.Log(r.Uniform()) }

// binomial draws how many of n trials succeed, at a cost that grows only with
// the rarer outcome.
func binomial(n int, p float64, r *random.Stream) int {
	switch {
	case p <= 0:
		return 0
	case p > 0.5:
		return n - binomial(n, 1-p, r)
	}
	successes := 0
	if p > 0.15 { // a logarithm costs several uniforms
		for range n {
			if r.Uniform() < p {
				successes++
			}
		}
		return successes
	}
	meanGap := -1 / math.Log1p(-p)
	for left := float64(n); ; successes++ {
		if left -= math.Floor(exponential(r)*meanGap) + 1; left < 0 {
			return successes
		}
	}
}
