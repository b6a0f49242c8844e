package study

import (
	"fmt"
	"strings"
	"testing"

	"github.com/fluidsim/fluidsim/results"
)

// An M/M/1 queue at half load, as two flows so that no exact value is at hand. Its backlog
// is above 4 for 0.5·exp(−2) = 0.06767 of the time.
func withTarget(metric string, below float64, budget string) string {
	return fmt.Sprintf(`
nodes: [{name: a, capacity: 1}]
flows: [{name: f, path: [a], source: markov, sigma: 1, rho: 0.2}, {name: g, path: [a], source: markov, sigma: 1, rho: 0.3, peak: 1e9}]
measure: {overflow: [4]}
run: {precision: 30%%, engine: exact, rare: off, horizon: 30, warmup: 60, budget: %s}
targets: [{metric: %s, node: a, below: %g}]`, budget, metric, below)
}

const overflowAt4 = "overflow, level: 4"

func TestARunGoesOnUntilItsTargetIsDecided(t *testing.T) {
	loose := must(newStudy(withTarget(overflowAt4, 0.9, "5 s"), Settings{}).Run(t.Context())).Points[0]
	for below, want := range map[float64]results.Outcome{0.076: results.TargetMet, 0.06: results.TargetMissed} {
		p := must(newStudy(withTarget(overflowAt4, below, "5 s"), Settings{}).Run(t.Context())).Points[0]
		if p.Targets[0].Outcome != want || !p.Run.Complete || p.Run.Replications <= loose.Run.Replications {
			t.Errorf("below %g: %+v after %+v", below, p.Targets[0], p.Run)
		}
	}
}

func TestATargetThatTheBudgetLeavesOpenSaysWhatItNeeds(t *testing.T) {
	p := must(newStudy(withTarget(overflowAt4, 0.0676, "0.05 s"), Settings{}).Run(t.Context())).Points[0]
	if target := p.Targets[0]; target.Outcome != results.Unresolved || !strings.Contains(target.Note, "times the work") || p.Run.Complete {
		t.Errorf("got %+v after %+v", target, p.Run)
	}
}

// The mean backlog is 1, which a formula gives exactly.
func TestATargetThatATheoremSettlesCostsNothing(t *testing.T) {
	loose := must(newStudy(withTarget(overflowAt4, 0.9, "5 s"), Settings{}).Run(t.Context())).Points[0]
	p := must(newStudy(withTarget("mean_backlog", 1.001, "5 s"), Settings{}).Run(t.Context())).Points[0]
	if p.Targets[0].Outcome != results.TargetMet || p.Run.Replications != loose.Run.Replications {
		t.Errorf("got %+v after %+v", p.Targets[0], p.Run)
	}
}

func TestAStricterTargetContinuesAFolder(t *testing.T) {
	dir := t.TempDir()
	run := func(below float64) (p results.Point, first int) {
		s := newStudy(withTarget(overflowAt4, below, "5 s"), Settings{})
		first = -1
		s.Observe = func(at Progress) {
			if first < 0 {
				first = at.Done
			}
		}
		defer must(s.Claim(t.Context(), dir, 1, false)).Close()
		return must(s.Run(t.Context())).Points[0], first
	}
	loose, _ := run(0.9)
	strict, from := run(0.076)
	if strict.Targets[0].Outcome != results.TargetMet || from != loose.Run.Replications || strict.Run.Replications <= from {
		t.Errorf("got %+v, going from %d to %d replications; the folder had %d", strict.Targets[0], from, strict.Run.Replications, loose.Run.Replications)
	}
}
