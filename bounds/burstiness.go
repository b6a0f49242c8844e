package bounds

import (
	"errors"
	"math"

	"github.com/fluidsim/fluidsim/bounds/internal/solve"
	"github.com/fluidsim/fluidsim/bounds/sbb"
	"github.com/fluidsim/fluidsim/metrics"
)

// A family narrows a source's bounding function to those that a calculus uses.
type family func(sbb.Function) (sbb.Function, bool)

func anyFunction(f sbb.Function) (sbb.Function, bool) { return f, true }

// slackShares are tried in turn as the part of the spare capacity that goes to
// raising the sources' rates, which steepens their bounding functions. What is
// left keeps the factor of [SBB, Theorem 3] small. Each gives a true bound.
var slackShares = []float64{0.3, 0.6, 0.8, 0.93, 1}

var errNotSlotted = errors.New("needs slotted time; set run.slot")

// burstinessCalculus makes a bound on overflow at every node. [SBB]
func burstinessCalculus(narrow family) starter {
	return func(n *network) evaluator {
		if n.slot == 0 {
			return overflowOnly(func(query) (Bound, error) { return Bound{}, errNotSlotted })
		}
		analyses := newSlottedAnalyses(n, narrow)
		backlogs := cached(func(s *site) ([]sbb.Process, error) { return backlogBounds(s, analyses) })
		return overflowOnly(func(q query) (Bound, error) {
			candidates, err := backlogs(q.site)
			logP, level := 0.0, nextBacklog(q.site, q.Level)
			for _, p := range candidates {
				if level >= p.Offset {
					logP = min(logP, p.Bound.LogAt(level-p.Offset))
				}
			}
			return probability(Proven, logP, nil), err
		})
	}
}

func overflowOnly(eval evaluator) evaluator {
	return func(q query) (Bound, error) {
		if q.Metric != metrics.Overflow {
			return Bound{}, errOtherMetric
		}
		return eval(q)
	}
}

// backlogBounds fails only if every analysis does.
func backlogBounds(s *site, analyses []*slottedAnalysis) ([]sbb.Process, error) {
	err := s.require(hasTraffic, servedFirst)
	if err != nil {
		return nil, err
	}
	if len(s.entering) == 1 && s.sources == 1 && needsRate(s.entering[0]) {
		// A source alone at a node is characterized by that very backlog.
		if err := stable(s); err != nil {
			return nil, err
		}
		p, err := analyses[0].characterize(s.entering[0], s.Capacity)
		return []sbb.Process{p}, err
	}
	var candidates []sbb.Process
	for _, a := range analyses {
		var p sbb.Process
		if p, err = a.output(s); err == nil {
			candidates = append(candidates, p)
		}
	}
	if len(candidates) == 0 {
		return nil, err
	}
	return candidates, nil
}

// nextBacklog is the least backlog above b that the node can have, where modulated
// sources keep it to multiples of one unit; otherwise it is b.
func nextBacklog(s *site, b float64) float64 {
	amounts := []float64{s.Capacity * s.slot}
	for _, f := range s.flows {
		if f.traits.SlotVolumes == nil || !needsRate(f) || len(s.links) > 0 {
			return b
		}
		for _, outcomes := range f.traits.SlotVolumes {
			for _, o := range outcomes {
				amounts = append(amounts, o.Volume)
			}
		}
	}
	if unit := solve.CommonUnit(amounts...); unit > 0 {
		return max(b, unit*(math.Floor(b/unit*(1+1e-12))+1))
	}
	return b
}
