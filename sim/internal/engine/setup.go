// Package engine is what the engines have in common: what they are asked to simulate,
// how their queues are joined, and how their work is counted.
package engine

import (
	"cmp"
	"context"
	"math"

	"github.com/fluidsim/fluidsim/internal/model"
	"github.com/fluidsim/fluidsim/sim/internal/probe"
	"github.com/fluidsim/fluidsim/sim/internal/random"
	"github.com/fluidsim/fluidsim/sim/internal/traffic"
)

// Span is the time that a replication covers.
type Span struct {
	Warmup  float64 `json:"warmup"`
	Horizon float64 `json:"horizon"`
	// Spread, if positive, lets each replication but the first look at a stretch
	// picked at random from this much time after the fixed phases were lined up.
	Spread float64 `json:"spread,omitempty"`
	// NoTransit lets fluid reach the next queue at once: where fixed delays change no queue, or in a short pilot.
	NoTransit bool `json:"no_transit,omitempty"`
	// Slips says that some periods are so nearly equal that the spread does not show all their
	// offsets. Each then gets a time of its own.
	Slips bool `json:"slips,omitempty"`
}

// Instant is the time within which rounding cannot tell two events apart.
func (s Span) Instant() float64 { return 1e-14 * (s.Warmup + s.Horizon + s.Spread) }

// Setup is what an engine simulates.
type Setup struct {
	Net      *model.Network
	Profiles []traffic.Profile
	// Form says what to measure.
	Form *probe.Sample
	Seed uint64
	Span
	// ShortestBurst, if set, is how long the quickest flow's bursts last.
	ShortestBurst float64
	// Parcels has the stepped engine's nodes hand on the volume of each step, and not each change
	// of rate. That is far cheaper at long steps, but its error only halves with the step.
	Parcels bool
	// Lanes, if set, keeps the traffic for the next engine on this goroutine.
	Lanes *Lanes
}

// Sliver is the longest stretch that is taken for a remnant of rounding. Where bursts last for only a few instants
// it is shorter than one, so that bursts of exponential length lose under 0.2% of their volume to it.
func (s *Setup) Sliver() float64 { return min(s.Instant(), cmp.Or(s.ShortestBurst, math.Inf(1))/16) }

// Lanes holds the flows of each replication that runs at one time.
type Lanes [][]*traffic.Flow

// Traffic gives the flows of a lane.
func (s *Setup) Traffic(lane int) []*traffic.Flow {
	if s.Lanes == nil {
		s.Lanes = new(Lanes)
	}
	for len(*s.Lanes) <= lane {
		*s.Lanes = append(*s.Lanes, traffic.Flows(s.Net))
	}
	return (*s.Lanes)[lane]
}

// Engine runs replications, a few at a time, on one goroutine.
type Engine interface {
	// Run simulates n replications from the index first on. The samples are valid
	// until the next call.
	Run(ctx context.Context, first, n int) ([]*probe.Sample, error)
	// Work counts what the engine has done so far.
	Work() *Work
}

// Transit is the time from the end of a queue to the next one.
func (s *Setup) Transit(q *model.Queue) float64 {
	if s.NoTransit {
		return 0
	}
	return q.Latency + q.Propagation
}

var originPurpose = traffic.Purpose("origin")

func (s *Setup) replication(index int) traffic.Replication {
	// Bursts due at 0 and at the horizon fall just after, whatever the rounding.
	r := traffic.Replication{Seed: s.Seed, Index: uint64(index), Start: -s.Warmup, End: s.Horizon, Origin: -4 * s.Instant()}
	if s.Spread > 0 && index > 0 {
		var rng random.Stream
		rng.Seed(s.Seed, originPurpose, r.Index)
		origin := rng.Uniform() * s.Spread
		if slot := s.Net.Spec.Slot; slot > 0 {
			origin = math.Round(origin/slot) * slot
		}
		r.Origin += origin
		if s.Slips {
			r.Slip = s.Spread
		}
	}
	return r
}

// Begin empties a sample that will measure for a time, and sets flows on the path of an index.
func (s *Setup) Begin(index int, flows []*traffic.Flow, sample *probe.Sample, time float64) {
	sample.Reset(time)
	r := s.replication(index)
	for _, flow := range flows {
		flow.Reset(r)
	}
}

// EventRate is the number of events that all sources have in a unit of time.
func (s *Setup) EventRate() float64 {
	rate := 0.0
	for _, p := range s.Profiles {
		rate += p.EventRate
	}
	return rate
}

// Copies is the number of sources.
func (s *Setup) Copies() float64 {
	copies := 0.0
	for _, p := range s.Profiles {
		copies += p.Copies
	}
	return copies
}
