package plan

import (
	"fmt"
	"math"
	"slices"

	"github.com/fluidsim/fluidsim/bounds"
	"github.com/fluidsim/fluidsim/internal/input/units"
	"github.com/fluidsim/fluidsim/results"
)

// summary sets the simulation, and the best answer that a theorem backs, against the worst case.
func (p *planner) summary(answers []Answer) string {
	worst := answers[0]
	simulated, guaranteed := best(answers, p.Maximize, Simulation), best(answers[1:], p.Maximize, string(bounds.Exact), string(bounds.Proven))
	lead := simulated
	if lead == nil || lead.borrowed && guaranteed != nil && !better(*lead, *guaranteed, p.Maximize) {
		lead, guaranteed = guaranteed, nil
	}
	span := fmt.Sprintf("%s from %s to %s", p.Parameter, p.given(p.axis.low), p.given(p.axis.high))
	switch {
	case p.typical.Network == nil:
		return fmt.Sprintf("No value of %s will do: a node is overloaded at all of them.", span)
	case !slices.ContainsFunc(answers, func(a Answer) bool { return a.Value.Present() }):
		// An upper bound that fails shows nothing.
		if slices.ContainsFunc(answers, Answer.isTheTruth) {
			return fmt.Sprintf("No value of %s meets the targets.", span)
		}
		return fmt.Sprintf("No value of %s is shown to meet the targets.%s", span, p.unboundedMaximum())
	case lead == nil && !worst.Value.Present():
		return fmt.Sprintf("No value of %s is shown to meet the targets, except by formulas without proof.", span)
	case lead == nil || !lead.isTheTruth() && worst.Value.Present() && !better(*lead, worst, p.Maximize) && !p.atPreferredEnd(worst):
		return fmt.Sprintf("%s can be %s in the worst case, and no proof improves on that. What statistical multiplexing saves is not known.",
			p.Parameter, p.found(float64(worst.Value)))
	}
	text := p.saving(*lead, worst)
	if safe := map[bool]results.Number{false: lead.High, true: lead.Low}[p.Maximize]; lead.Method == Simulation && !safe.Present() {
		text += " No run in the range met the targets beyond doubt."
	}
	if guaranteed != nil && (!worst.Value.Present() || better(*guaranteed, worst, p.Maximize)) {
		text += fmt.Sprintf(" The best answer with a proof is %s, by %s.", p.found(float64(guaranteed.Value)), guaranteed.Method)
	}
	return text
}

// isTheTruth reports an answer that is neither too safe nor too bold, except by chance.
func (a Answer) isTheTruth() bool {
	return !a.Unresolved && !a.partial && (a.Kind == Simulation || a.Kind == string(bounds.Exact))
}

func (p *planner) atPreferredEnd(a Answer) bool {
	return p.Maximize && float64(a.Value) == p.axis.high || !p.Maximize && float64(a.Value) == p.axis.low
}

// unboundedMaximum is a sentence, after a space, if a target is on a maximum that no theorem limits anywhere.
func (p *planner) unboundedMaximum() string {
	for i, target := range p.typical.Targets {
		bounded := !target.Key.Metric.IsMaximum()
		for _, t := range p.theory {
			bounded = bounded || t != nil && i < len(t.targets) && !math.IsInf(t.guarantee(i).Value, 1)
		}
		if !bounded {
			return fmt.Sprintf(" At none of them is there a bound on %s; set the target on a tail or a quantile instead.", target.Key.Metric)
		}
	}
	return ""
}

// best is the best answer among those of some kinds, or nil. Of equal ones it takes one that borrows no bound.
func best(answers []Answer, maximize bool, kinds ...string) (best *Answer) {
	for i, a := range answers {
		if !a.Value.Present() || !slices.Contains(kinds, a.Kind) {
			continue
		}
		if best == nil || better(a, *best, maximize) || best.borrowed && !a.borrowed && !better(*best, a, maximize) {
			best = &answers[i]
		}
	}
	return best
}

func better(a, than Answer, maximize bool) bool {
	const margin = 10 * theoryTolerance
	gain := float64(than.Value - a.Value)
	if maximize {
		gain = -gain
	}
	return gain > margin*math.Abs(float64(a.Value))
}

func (p *planner) saving(lead, worst Answer) string {
	value := float64(lead.Value)
	opening := fmt.Sprintf("With statistical multiplexing, %s can be %s (by %s)", p.Parameter, p.found(value), lead.Method)
	switch {
	case !worst.Value.Present():
		return opening + "; the worst case meets the targets nowhere in the range."
	case !better(lead, worst, p.Maximize):
		return fmt.Sprintf("Statistical multiplexing saves nothing in this range: %s can be %s even in the worst case.",
			p.Parameter, p.found(float64(worst.Value)))
	}
	ratio, change := value/float64(worst.Value), ""
	switch {
	case !(ratio > 0) || math.IsInf(ratio, 1):
	case ratio >= 2 && p.axis.discrete():
		change = fmt.Sprintf(": %s times as many", units.Number(ratio, 2))
	case ratio >= 2:
		change = fmt.Sprintf(": %s times as much", units.Number(ratio, 2))
	case ratio > 1:
		change = fmt.Sprintf(": %s%% more", units.Number(100*(ratio-1), 2))
	case ratio > 0.01:
		change = fmt.Sprintf(": %s%% less", units.Number(100*(1-ratio), 2))
	default:
		change = ": over 99% less"
	}
	return fmt.Sprintf("%s instead of the worst case's %s%s.", opening, p.found(float64(worst.Value)), change)
}
