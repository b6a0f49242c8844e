package tune

import (
	"cmp"
	"math"

	"github.com/fluidsim/fluidsim/sim/internal/threshold"
)

// forecast is the time of one replication, and how many the precision may take.
type forecast struct{ seconds, replications float64 }

func (f forecast) total(b Budget) float64 {
	return f.seconds * min(max(f.replications, float64(b.First)), float64(b.Limit))
}

// countingSeconds forecasts the whole of a count under the default cap.
func (p *Problem) countingSeconds(span Span, f forecast) float64 {
	return f.total(p.countingBudget(span, f, threshold.CapSeconds))
}

// countingBudget has a default cap of about so many seconds.
func (p *Problem) countingBudget(span Span, f forecast, seconds float64) Budget {
	switch {
	case span.Deterministic:
		return Budget{1, 1}
	case p.Replications > 0:
		return Budget{p.Replications, p.Replications}
	}
	first := min(max(threshold.FirstRoundSeconds/f.seconds, threshold.LeastFirstRound), threshold.FirstRound)
	for _, flow := range p.Profiles {
		independent := flow.Copies
		if flow.Together {
			independent = 1
		}
		first = max(first, threshold.LeastBursts*flow.Cycle/independent/span.Horizon)
	}
	return p.cappedBudget(first, max(seconds/f.seconds, threshold.LeastCap))
}

func (p *Problem) samplingBudget(f forecast) Budget {
	if n := max(p.Replications, threshold.FirstSamples); p.Replications > 0 {
		return Budget{n, n}
	}
	return p.cappedBudget(threshold.FirstSamples, max(threshold.CapSeconds/f.seconds, threshold.FirstSamples))
}

// cappedBudget has the user's cap, or else about the given one.
func (p *Problem) cappedBudget(first, limit float64) Budget {
	// A power of two is a round number, and steady under small changes of the forecast.
	b := Budget{Limit: cmp.Or(p.MaxReplications, 1<<int(math.Round(math.Log2(limit))))}
	b.First = int(min(first, float64(b.Limit)))
	return b
}
