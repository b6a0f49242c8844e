package tune

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/fluidsim/fluidsim/metrics"
	"github.com/fluidsim/fluidsim/sim/internal/engine"
	"github.com/fluidsim/fluidsim/sim/internal/probe"
	"github.com/fluidsim/fluidsim/sim/internal/threshold"
	"github.com/fluidsim/fluidsim/sim/internal/traffic"
	"github.com/fluidsim/fluidsim/sim/internal/window"
)

// ChooseSpan takes the user's warm-up and horizon, or else the automatic ones.
func (p *Problem) ChooseSpan() (Span, error) {
	s, slot := Span{Span: engine.Span{Warmup: p.Window.Warmup, Horizon: p.Window.Horizon, Spread: p.Window.Spread}}, p.Net.Spec.Slot
	if q := p.Window.Unsettled; q != nil {
		return s, &Refusal{fmt.Sprintf("node %q", q.Name), "at a load of 1, a queue settles only if all traffic has a common period, " +
			"and this has none; the network can be bounded, but to simulate it raise the capacity or set a buffer"}
	}
	if slices.ContainsFunc(p.Keys, func(key metrics.Key) bool { return key.Metric == metrics.Burstiness }) {
		// A burst counts when it ends, and must have been seen to begin.
		longest := 0.0
		for _, flow := range p.Profiles {
			if flow.Copies == 1 && flow.Period > 0 {
				longest = max(longest, flow.Grain/flow.Peak)
			}
		}
		s.Warmup = window.WholeSlots(2*(s.Warmup+longest), slot)
	}
	if p.Warmup != nil {
		s.Warmup = window.WholeSlots(*p.Warmup, slot)
	}
	if p.Horizon > 0 {
		s.Horizon, s.Spread = window.WholeSlots(p.Horizon, slot), 0
	}
	// A span that is wholly the user's is run just as the network is written.
	s.NoTransit = p.Window.NoTransit && (p.Warmup == nil || p.Horizon == 0)
	automatic := p.Warmup == nil && p.Horizon == 0 && p.Replications == 0 && p.Engine != Stepped && p.Step == 0
	s.Deterministic = !p.Random() && s.Spread == 0 || p.Window.Lone && automatic
	s.Slips = s.Spread > 0 && slot == 0 && p.beatWarning(s) != nil
	setup := p.Setup(s, nil)
	switch whole := s.Warmup + s.Horizon; {
	case !(s.Warmup*setup.EventRate() < threshold.LongestRun):
		return s, &Refusal{"warmup", "the queues would take too long to settle; lower the load, or set a shorter warmup"}
	case !(whole*setup.EventRate() < threshold.LongestRun) || s.Horizon < 1e-9*whole:
		return s, &Refusal{"horizon", fmt.Sprintf("%g, after a warm-up of %g, is beyond the precision of the clock", s.Horizon, s.Warmup)}
	}
	return s, p.shortestBurst(s).refusal()
}

// beatWarning names two flows whose offset changes too slowly for the spread to average over it.
func (p *Problem) beatWarning(s Span) []string {
	if s.Spread == 0 {
		return nil
	}
	beat, flows := traffic.SlowestBeat(p.Profiles)
	if beat*threshold.SpreadBeats < s.Spread {
		return nil
	}
	averaged := "The values are averages over all their offsets"
	if p.Net.Spec.Slot > 0 {
		averaged = "The values may hold for the first part of that time only"
	}
	return []string{fmt.Sprintf("The periods of %q and %q nearly coincide, or are nearly multiples, and take %.2g periods to slip past each other. "+
		"%s; if they are meant to keep in step, write the same numbers for both.",
		p.Net.Flows[flows[0]].Name, p.Net.Flows[flows[1]].Name, beat/p.Profiles[flows[0]].Period, averaged)}
}

// MissesCycle reports whether nothing is random, and the span is not whole steady
// periods. Its one replication would then pass for the long run, with an interval of no width.
func (p *Problem) MissesCycle(s Span) bool {
	periods := s.Horizon / p.Window.Period
	wholePeriods := p.Window.Period > 0 && math.Abs(periods-math.Round(periods)) < 1e-9*periods
	return s.Deterministic && !p.Window.Once && (!wholePeriods || s.Warmup < p.Window.Warmup)
}

// LongRun is the problem with the automatic span, solved roughly.
func (p *Problem) LongRun() *Problem {
	return NewProblem(p.Subject, Settings{
		Seed: pilotSeed, Precision: p.Precision, MaxReplications: 4 * threshold.FirstRound, Budget: threshold.StepSearchPilots * p.pilotNanoseconds() / 1e9,
		Engine: Exact, Rare: Off, Workers: p.Workers,
	})
}

// lengthenWarmup doubles the warm-up of a deterministic network until the mean backlogs stay as they
// are. How long a buffer takes to fill depends on what others have dropped, which no formula gives.
func (p *Problem) lengthenWarmup(ctx context.Context, settled Span) (_ Span, warnings []string, _ error) {
	if !settled.Deterministic || p.MissesCycle(settled) || p.Warmup != nil || !slices.Contains(p.Window.Fills, true) {
		return settled, nil, nil
	}
	var before []probe.Queue
	for s := settled; ; s.Warmup = 2*s.Warmup + s.Horizon {
		e := NewExactEngine(p.Setup(s, probe.NewForm(p.Net)))
		samples, err := e.Run(metered{ctx, e.Work(), 2 * p.pilotNanoseconds()}, 0, 1)
		if p.piloted += e.Work().Cost(); errors.Is(err, errTooLong) {
			return settled, []string{"The queues may not have settled; set a longer warmup to see whether the values change."}, nil
		}
		if err != nil || slices.EqualFunc(samples[0].Queues, before, func(a, b probe.Queue) bool {
			return math.Abs(a.Area-b.Area) <= threshold.RoundingError/2*b.Area
		}) {
			return settled, nil, err
		}
		before, settled = samples[0].Queues, s
	}
}
