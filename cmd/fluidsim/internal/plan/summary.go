package plan

import (
	"fmt"
	"math"
	"slices"

	"github.com/fluidsim/fluidsim/bounds"
	"github.com/fluidsim/fluidsim/internal/input/units"
)

// summary sets the simulation, and the best answer that a theorem backs, against the worst case.
func (p *planner) summary(answers []Answer) string {
	worst := answers[0]
	simulated, guaranteed := p.best(answers, Simulation), p.best(answers[1:], string(bounds.Exact), string(bounds.Proven))
	lead := simulated
	if lead == nil {
		lead, guaranteed = guaranteed, nil
	}
	span := fmt.Sprintf("%s from %s to %s", p.Parameter, p.given(p.axis.low), p.given(p.axis.high))
	switch {
	case p.typical.Network == nil:
		return fmt.Sprintf("No value of %s will do: a node is overloaded at all of them.", span)
	case !slices.ContainsFunc(answers, func(a Answer) bool { return a.Value.Present() }):
		if answers[len(answers)-1].Unresolved {
			return fmt.Sprintf("No value of %s is shown to meet the targets.", span)
		}
		return fmt.Sprintf("No value of %s meets the targets.", span)
	case lead == nil && !worst.Value.Present():
		return fmt.Sprintf("No value of %s is shown to meet the targets, except by formulas without proof.", span)
	case lead == nil:
		return "Only the worst case gives an answer to rely on, so what statistical multiplexing saves is not known."
	}
	text := p.saving(*lead, worst)
	if guaranteed != nil && (!worst.Value.Present() || p.better(*guaranteed, worst)) {
		text += fmt.Sprintf(" The best answer with a proof is %s, by %s.", p.found(float64(guaranteed.Value)), guaranteed.Method)
	}
	return text
}

// best is the best answer among those of some kinds, or nil.
func (p *planner) best(answers []Answer, kinds ...string) (best *Answer) {
	for i, a := range answers {
		if a.Value.Present() && slices.Contains(kinds, a.Kind) && (best == nil || p.better(a, *best)) {
			best = &answers[i]
		}
	}
	return best
}

func (p *planner) better(a, than Answer) bool {
	const margin = 10 * theoryTolerance
	gain := float64(than.Value - a.Value)
	if p.Maximize {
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
	case !p.better(lead, worst):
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
