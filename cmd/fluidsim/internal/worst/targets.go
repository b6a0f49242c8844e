package worst

import (
	"fmt"
	"slices"

	"github.com/fluidsim/fluidsim/internal/output/readable"
	"github.com/fluidsim/fluidsim/metrics"
	"github.com/fluidsim/fluidsim/scenarios"
)

const missed = "missed"

// verdict is what the brackets say of a max_delay target.
type verdict struct{ word, sentence string }

// verdicts covers the targets of one point, except those of flows that were not asked for.
func (s *Study) verdicts(point int) []verdict {
	var verdicts []verdict
	for _, target := range s.scenario.Points[point].Targets {
		own := slices.IndexFunc(s.points[point], func(b *bracket) bool { return b.path.Name == target.Key.Flow })
		if target.Key.Metric != metrics.MaxDelay || target.Key.Flow != "" && own < 0 {
			continue
		}
		word, because := s.judge(target, s.points[point], own)
		verdicts = append(verdicts, verdict{word, fmt.Sprintf("%s should be below %s; %s",
			readable.Subject(target.Key, s.units()), readable.Given(target.Below, s.units().Of(metrics.Time)), because)})
	}
	return verdicts
}

// judge takes any witness as proof of a miss. own is the bracket of the target's flow, or −1.
func (s *Study) judge(target scenarios.Target, brackets []*bracket, own int) (word, because string) {
	longest, by := 0.0, ""
	for _, b := range brackets {
		if delay := b.witness.Longest[target.Key]; delay > longest {
			longest, by = delay, b.path.Name
		}
	}
	switch {
	case longest > target.Below:
		return missed, fmt.Sprintf("the witness for %s reaches %s", by, s.time(longest))
	case target.Key.Node != "":
		return "open", "no witness misses it, but they aim at delays from end to end"
	case brackets[own].unbounded != nil:
		return "open", "there is no bound"
	case brackets[own].bound.Value > target.Below:
		return "open", "it lies between the witness and the bound"
	case brackets[own].cautious > target.Below:
		return "open", "it is met as simulated, but with a latency that varies, line_rate and max_packet the bound is " + s.time(brackets[own].cautious)
	}
	return "met", "the bound is " + s.time(brackets[own].bound.Value)
}

// Missed has a sentence for each target that allowed traffic is shown to miss.
func (s *Study) Missed() []string {
	var sentences []string
	for point := range s.points {
		for _, v := range s.verdicts(point) {
			if v.word != missed {
				continue
			}
			if swept := s.swept(point); swept != "" {
				v.sentence += " (" + swept + ")"
			}
			sentences = append(sentences, "target missed: "+v.sentence)
		}
	}
	return sentences
}
