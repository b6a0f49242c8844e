package estimate

import (
	"fmt"
	"math"

	"github.com/fluidsim/fluidsim/metrics"
	"github.com/fluidsim/fluidsim/sim/internal/probe"
	"github.com/fluidsim/fluidsim/sim/internal/tally"
	"github.com/fluidsim/fluidsim/sim/internal/threshold"
	"github.com/fluidsim/fluidsim/sim/internal/traffic"
)

// Counted is a mean or a probability from plain replications.
type Counted struct {
	// Bursts is the number of independent bursts that a replication tries.
	Bursts float64
	// Unseen is how large the value could be in a replication that showed what none has.
	Unseen        float64
	Deterministic bool
	// Unsampled says why importance sampling does not apply.
	Unsampled string
}

// NewCounted fits the estimator to a row, and to replications of a horizon.
func NewCounted(s *probe.Subject, r *probe.Row, horizon float64) Counted {
	c := Counted{Bursts: independentBursts(s.Profiles, r, horizon), Unseen: r.Ceiling}
	if math.IsInf(c.Unseen, 1) { // the time in which queues drain sets the scale
		if c.Unseen = s.Window.Warmup; r.Metric == metrics.MeanBacklog {
			c.Unseen *= r.Queue.Capacity
		}
	}
	return c
}

// Estimate implements Estimator.
func (c Counted) Estimate(tallies []tally.Ratio) (e Estimate) {
	t := &tallies[0]
	e.Value, e.Low, e.High = t.PositiveInterval()
	// Bursts that seldom meet may not have met at all, and then show no variance. By
	// the rule of three, up to 3 in so many still could, and about double their wait.
	if t.Hits > 0 {
		e.High = max(e.High, e.Value*(1+3/(c.Bursts*float64(t.N))))
	}
	switch {
	case c.Deterministic:
	case t.Hits == 0:
		e.Low, e.High, e.Note = 0, c.Unseen*t.UnseenChance(), "never seen; the interval is an upper limit"
	case t.Hits < threshold.FewHits && t.Hits < t.N:
		e.Note = fmt.Sprintf("seen in only %d of %d replications", t.Hits, t.N)
	}
	if e.Note != "" && c.Unsampled != "" {
		e.Note += "; no importance sampling: " + c.Unsampled
	}
	return e
}

// independentBursts counts the chances that a row's flows have, in a replication,
// to meet another burst. A lone periodic source has nothing to meet, and gets +Inf.
func independentBursts(profiles []traffic.Profile, r *probe.Row, horizon float64) float64 {
	if lonePeriodic(profiles) {
		return math.Inf(1)
	}
	hops, bursts := r.Hops, 0.0
	if r.Queue == nil {
		hops = hops[:1]
	}
	for _, hop := range hops {
		switch p := profiles[hop.Flow.Index]; {
		case p.Cycle == 0 || p.Together:
			bursts++
		case p.Period > 0:
			bursts += p.Copies * min(1, horizon/p.Cycle)
		default:
			bursts += p.Copies * horizon / p.Cycle
		}
	}
	return bursts
}

// lonePeriodic reports whether all that varies is one periodic source.
func lonePeriodic(profiles []traffic.Profile) bool {
	varying := 0.0
	for _, p := range profiles {
		if p.Cycle > 0 {
			if varying += p.Copies; p.Period == 0 || varying > 1 {
				return false
			}
		}
	}
	return true
}
