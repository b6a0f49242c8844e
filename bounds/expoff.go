package bounds

import (
	"fmt"
	"math"
)

// stream is a class of on-off sources with exponential silences. Sigma is the
// mean burstiness, and weighted is E[σ²]/E[σ].
type stream struct {
	Class
	weighted float64
}

// expOffQueue is a node of rate c whose streams all have peaks of at least c,
// so that a backlog builds whenever one is on.
type expOffQueue struct {
	// idle is the capacity less the mean rate, and backlog the mean backlog.
	idle, backlog float64
}

// newExpOffQueue is [Network, eq. 5 and 6], times the mean rate.
func newExpOffQueue(streams []stream, c float64) expOffQueue {
	q := expOffQueue{idle: c}
	for _, k := range streams {
		q.idle -= k.rate()
	}
	for _, k := range streams {
		q.backlog += k.rate() * q.ownShare(k) / q.idle
	}
	return q
}

// ownShare is how much more than the mean backlog a stream's own fluid finds.
func (q expOffQueue) ownShare(k stream) float64 {
	if k.weighted == 0 {
		return 0
	}
	return k.weighted / 2 * max(0, 1-(k.Rho+q.idle)/k.Peak)
}

// seenBy is [Network, eq. 8], times the capacity.
func (q expOffQueue) seenBy(k stream) float64 { return q.backlog + q.ownShare(k) }

// raised is the stream that dominates a regulated class at a node of rate c. A
// regulated source also obeys any higher peak.
func raised(k Class, c float64) stream {
	k.Peak = max(k.Peak, c)
	return stream{k, k.Sigma}
}

// ExpOffDelay bounds the mean delay of independent regulated sources at a node
// of rate c. Peaks below c are raised to it. [Network, eq. 4 and 5]
func ExpOffDelay(classes []Class, c float64) float64 {
	streams := make([]stream, len(classes))
	for i, k := range classes {
		streams[i] = raised(k, c)
	}
	return newExpOffQueue(streams, c).backlog / totalRate(classes)
}

// enteringStream describes a flow that enters at s.
func enteringStream(s *site, f *flow) (stream, error) {
	if f.regulated {
		return raised(f.class(), s.spare), nil
	}
	bursts := f.traits.Bursts
	if bursts == nil {
		return stream{}, fmt.Errorf("needs regulated, exp-off or markov sources, and %s is none of these", f.Name)
	}
	k := stream{Class{*bursts, f.Count}, bursts.Sigma}
	if f.traits.ExponentialBursts {
		k.weighted *= 2
	}
	if k.Peak < s.spare && !near(k.Peak, s.spare) {
		return k, fmt.Errorf("needs the peak of %s, which is not regulated, to be at least the capacity of %s", f.Name, s.Name)
	}
	return k, nil
}

// enteringStreams describes the flows that enter at s, in the order of s.entering.
func enteringStreams(s *site) ([]stream, error) {
	if err := s.require(stable, independent, sendsRho); err != nil {
		return nil, err
	}
	streams := make([]stream, len(s.entering))
	for i, f := range s.entering {
		var err error
		if streams[i], err = enteringStream(s, f); err != nil {
			return nil, err
		}
	}
	return streams, nil
}

func expOff(s *site) (means, error) {
	if err := atIngress(s); err != nil {
		return means{}, err
	}
	streams, err := enteringStreams(s)
	if err != nil {
		return means{}, err
	}
	queue, kind := newExpOffQueue(streams, s.Capacity), s.exactness()
	seen := make(map[*flow]float64, len(streams))
	for i, f := range s.entering {
		seen[f] = queue.seenBy(streams[i])
		if f.regulated && !f.steady() {
			kind = Proven
		}
	}
	return means{kind, queue.backlog, func(f *flow) float64 { return seen[f] }}, nil
}

// PoissonDelay is ExpOffDelay without peak rates: the mean delay of Poisson
// batches of size σ. [Network, eq. 7]
func PoissonDelay(classes []Class, c float64) float64 {
	batches := make([]Class, len(classes))
	for i, k := range classes {
		k.Peak = math.Inf(1)
		batches[i] = k
	}
	return ExpOffDelay(batches, c)
}

func poisson(s *site) (Bound, error) {
	if err := s.require(atIngress, noBuffer); err != nil {
		return Bound{}, err
	}
	streams, err := enteringStreams(s)
	if err != nil {
		return Bound{}, err
	}
	classes := make([]Class, len(streams))
	for i, k := range streams {
		if k.weighted != k.Sigma {
			return Bound{}, fmt.Errorf("needs bursts of at most sigma, and those of %s are exponential", s.entering[i].Name)
		}
		classes[i] = k.Class
	}
	return Bound{Kind: Proven, Value: PoissonDelay(classes, s.Capacity)}, nil
}
