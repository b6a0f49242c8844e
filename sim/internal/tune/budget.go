package tune

import (
	"cmp"
	"math"
	"slices"

	"github.com/fluidsim/fluidsim/sim/internal/threshold"
	"github.com/fluidsim/fluidsim/sim/internal/traffic"
	"github.com/fluidsim/fluidsim/sim/internal/window"
)

// Allowed is the forecast seconds that the job may take. A number of replications that
// the user has given replaces the default, but not a budget of the user's own.
func (s *Settings) Allowed() float64 {
	if s.Budget == 0 && (s.Replications > 0 || s.MaxReplications > 0) {
		return math.Inf(1)
	}
	return cmp.Or(s.Budget, threshold.DefaultBudget)
}

// left is what the pilots so far have left of that.
func (p *Problem) left() float64 { return p.Allowed() - p.piloted/1e9 }

// Assured is the replications that a part gets whatever they cost. The default budget is
// nobody's wish, and so must not leave a run without values.
func (s *Settings) Assured(q Quota) int {
	if s.Budget > 0 {
		return 0
	}
	return min(threshold.AssuredReplications, q.Limit)
}

// pilotNanoseconds is the forecast time that one pilot may take.
func (s *Settings) pilotNanoseconds() float64 {
	return min(threshold.PilotNanoseconds, 1e9*threshold.PilotShare*s.Allowed())
}

// forecast is the time of one replication, and how many the precision may take.
type forecast struct{ seconds, replications float64 }

// total is the seconds that a part would take, if no budget ended it.
func (q Quota) total(f forecast) float64 {
	return f.seconds * min(max(f.replications, float64(q.First)), float64(q.Limit))
}

// countingSeconds forecasts the whole of a count.
func (p *Problem) countingSeconds(span Span, f forecast) float64 {
	return min(p.countingQuota(span, f).total(f), p.Allowed())
}

func (p *Problem) countingQuota(span Span, f forecast) Quota {
	switch {
	case span.Deterministic:
		return Quota{First: 1, Limit: 1, Seconds: f.seconds}
	case p.Replications > 0:
		return Quota{First: p.Replications, Limit: p.Replications, Seconds: f.seconds}
	}
	first := min(max(threshold.FirstRoundSeconds/f.seconds, threshold.LeastFirstRound), threshold.FirstRound)
	return p.cappedQuota(max(first, p.toSeeEveryFlow(span)), f)
}

// toSeeEveryFlow is the replications that hold enough cycles of the flows whose bursts come in
// runs, as those of a recording do. Estimates allow for unseen bursts, but not for unseen runs.
func (p *Problem) toSeeEveryFlow(span Span) (replications float64) {
	for i, flow := range p.Profiles {
		if flow.Sigma <= flow.Grain && p.Net.Flows[i].Shape == nil {
			continue
		}
		independent := flow.Copies
		if flow.Together {
			independent = 1
		}
		replications = max(replications, threshold.LeastBursts*flow.Cycle/independent/span.Horizon)
	}
	return replications
}

func (p *Problem) samplingQuota(f forecast, relativeVariance float64) Quota {
	first := max(threshold.FirstSamples, math.Exp2(math.Round(math.Log2(threshold.FirstEffective*(1+relativeVariance)))))
	if n := max(p.Replications, int(first)); p.Replications > 0 {
		return Quota{First: n, Limit: n, Seconds: f.seconds}
	}
	return p.cappedQuota(first, f)
}

// unlimited is more replications than any budget buys.
const unlimited = 1 << 50

func (p *Problem) cappedQuota(first float64, f forecast) Quota {
	limit := cmp.Or(p.MaxReplications, unlimited)
	return Quota{First: int(min(first, float64(limit))), Limit: limit, Seconds: f.seconds}
}

// affordableSpan shortens an automatic horizon where replications of so many seconds
// would be too few for an interval, or too slow in coming.
func (p *Problem) affordableSpan(span Span, seconds float64) Span {
	// Fixed phases need whole periods, and what is sent once must be seen to its end.
	whole := span.Deterministic || p.Window.Once || slices.ContainsFunc(p.Profiles, func(flow traffic.Profile) bool { return flow.Fixed })
	if p.Horizon > 0 || p.Replications > 0 || whole || math.IsInf(seconds, 1) {
		return span
	}
	within := func(allowed float64) float64 { return (span.Warmup+span.Horizon)*allowed/seconds - span.Warmup }
	horizon := max(within(threshold.ReplicationSeconds), threshold.SlowHorizonWarmups*span.Warmup)
	horizon = max(min(horizon, within(p.Allowed()/2/threshold.LeastFirstRound)), span.Warmup)
	if horizon > 0 && horizon < span.Horizon {
		// Halving keeps the choice steady under small changes of the forecast.
		span.Horizon = window.WholeSlots(span.Horizon*math.Exp2(math.Round(math.Log2(horizon/span.Horizon))), p.Net.Spec.Slot)
	}
	return span
}
