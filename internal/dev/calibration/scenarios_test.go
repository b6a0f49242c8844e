package calibration

import (
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/fluidsim/fluidsim"
	"github.com/fluidsim/fluidsim/metrics"
	"github.com/fluidsim/fluidsim/results"
	"github.com/fluidsim/fluidsim/scenarios"
)

// run gives the one point of a scenario in testdata, in which no theorem may be blamed.
func run(t *testing.T, name string, options fluidsim.Options) results.Point {
	t.Helper()
	scenario, err := scenarios.Load("testdata/"+name+".yaml", nil)
	if err != nil {
		t.Fatal(err)
	}
	doc, err := fluidsim.Run(t.Context(), scenario, options)
	if err != nil {
		t.Fatal(err)
	}
	for _, row := range doc.Points[0].Rows {
		if slices.ContainsFunc(row.Bounds, results.Bound.Fails) {
			t.Errorf("%s: %+v", name, row)
		}
	}
	return doc.Points[0]
}

// near allows twice the interval, which is about four standard errors.
func near(row results.Row, truth float64) bool {
	return float64(2*row.Low-row.Value) <= truth && truth <= float64(2*row.High-row.Value)
}

func warns(p results.Point, phrase string) bool {
	return slices.ContainsFunc(p.Warnings, func(w string) bool { return strings.Contains(w, phrase) })
}

// Each target is one that a short run would think met, since it has yet to see what breaks it.
func TestWhatWasNotSeenMeetsNoTarget(t *testing.T) {
	for name, truth := range map[string]float64{"unseen-flow": 1.20e-3, "meet-mean": 55.0e-6, "meet-quantile": 191.0e-6} {
		for seed := range uint64(3) {
			for _, options := range []fluidsim.Options{{Budget: 0.05}, {Replications: 256, Budget: 0.05}} {
				options.Seed = &seed
				p := run(t, name, options)
				row, _ := p.Row(p.Targets[0].Key())
				if p.Targets[0].Outcome == results.TargetMet || row.Value.Present() && !near(row, truth) {
					t.Errorf("%s, seed %d: %s with %+v, want %g", name, seed, p.Targets[0].Outcome, row, truth)
				}
			}
		}
	}
}

func TestARunGoesOnUntilBurstsHaveMet(t *testing.T) {
	p := run(t, "meet-mean", fluidsim.Options{Precision: 0.4})
	if row, _ := p.Row(p.Targets[0].Key()); !near(row, 55.0e-6) || row.High > 2*row.Value || p.Targets[0].Outcome != results.TargetMissed {
		t.Errorf("got %+v", row)
	}
}

func TestAnApproximationFarBelowIsExceededAmongManyRows(t *testing.T) {
	p := run(t, "many-rows", fluidsim.Options{Replications: 30000})
	row, _ := p.Row(at(metrics.Overflow, "", 3))
	if bound, _ := row.Bound("bahadur-rao"); bound.Verdict != results.Exceeded || !near(row, periodicOverflow(10, 1/0.07, 3)) {
		t.Errorf("got %+v", row)
	}
}

// Aligned phases would reach 3.6 ms.
func TestAMaximumIsNotMetByWhatHappenedToBeSeen(t *testing.T) {
	if target := run(t, "max-met", fluidsim.Options{}).Targets[0]; target.Outcome != results.Unresolved || !strings.Contains(target.Note, "proven") || !strings.Contains(target.Note, "fluidsim worst") {
		t.Errorf("got %+v", target)
	}
}

func TestATargetOnLossIsDecided(t *testing.T) {
	if p := run(t, "loss-target", fluidsim.Options{Budget: 1, Precision: 0.2}); p.Targets[0].Outcome != results.TargetMet {
		t.Errorf("got %+v", p.Targets[0])
	}
}

func TestABeatIsCoveredAndNamed(t *testing.T) {
	p := run(t, "beat", fluidsim.Options{})
	for _, flow := range []string{"a", "b"} {
		if row, _ := p.Row(at(metrics.MeanDelay, flow, 0)); !near(row, 2.0/3) || !warns(p, `periods of "a" and "b"`) {
			t.Errorf("got %+v, with the warnings %q", row, p.Warnings)
		}
	}
}

// A link is busy for the share of the time that its load says.
func TestTheLoadOfPacketsIsWhatTheyBring(t *testing.T) {
	p := run(t, "packets-load", fluidsim.Options{})
	busy, _ := p.Row(at(metrics.Overflow, "", 0))
	if load := p.Loads[0]; math.Abs(load.Rate/float64(busy.Value)-1) > 0.02 || load.AtMost || !warns(p, "lose tokens") {
		t.Errorf("got %+v, where the link is busy for %g", load, busy.Value)
	}
}

// The backlog at b is 0.475 in between large batches. Once in 1e7, one of them holds the small flow
// up at a for 1,000. That leaves 474 at b, in a triangle 1,000 long, and so adds 0.024.
func TestABurstThatDamsAFlowUpstreamCounts(t *testing.T) {
	unseen := 0
	for seed := range uint64(4) {
		p := run(t, "dammed", fluidsim.Options{Replications: 8, Seed: &seed})
		row, _ := p.Row(p.Targets[0].Key())
		if row.Value > 0.49 { // it has seen one
			continue
		}
		if unseen++; row.High < 0.499 || row.High > 0.6 || p.Targets[0].Outcome == results.TargetMet {
			t.Errorf("seed %d: got %g up to %g, and %s", seed, row.Value, row.High, p.Targets[0].Outcome)
		}
	}
	if unseen == 0 {
		t.Error("every run saw a large batch")
	}
}
