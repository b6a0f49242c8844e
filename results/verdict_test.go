package results_test

import (
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/stat"

	. "github.com/fluidsim/fluidsim/internal/dev/resultstest"
	"github.com/fluidsim/fluidsim/internal/output/view"
	"github.com/fluidsim/fluidsim/metrics"
	"github.com/fluidsim/fluidsim/results"
)

func TestVerdicts(t *testing.T) {
	mean, unseen := Row(metrics.MeanDelay, "a", "", 0, 10, 0.1), Row(metrics.Overflow, "a", "", 5, 0, 1e-5)
	maximum, once := Row(metrics.MaxDelay, "a", "", 0, 10, math.NaN()), Row(metrics.MeanDelay, "a", "", 0, 10, math.NaN())
	stepped, certain := mean, Row(metrics.MeanDelay, "a", "", 0, 10, 0)
	stepped.StepError = 0.5
	for _, c := range []struct {
		name  string
		row   results.Row
		kind  results.Kind
		value float64
		want  results.Verdict
		text  string
	}{
		{"above the interval", mean, results.Proven, 10.11, results.Holds, "holds"},
		{"within it", mean, results.Proven, 10.05, results.Tight, "tight"},
		{"three standard errors below", mean, results.Proven, 9.85, results.Tight, "tight"},
		{"five below", mean, results.Proven, 9.75, results.Exceeded, "EXCEEDED"},
		{"below by less than the step error", stepped, results.Proven, 9.5, results.Tight, "tight"},
		{"an approximation may be exceeded", mean, results.Approximation, 9, results.Exceeded, "exceeded"},
		{"exact, three standard errors above", mean, results.Exact, 10.15, results.Tight, "tight"},
		{"exact, five above", mean, results.Exact, 10.26, results.Missed, "MISSED"},
		{"no randomness, rounding", certain, results.Exact, 10 + 1e-12, results.Tight, "tight"},
		{"no randomness, a real difference", certain, results.Proven, 9.9999, results.Exceeded, "EXCEEDED"},
		{"never reached, bound below the limit", unseen, results.Proven, 1e-9, results.Tight, "unresolved"},
		{"never reached, and impossible", unseen, results.Proven, 0, results.Tight, "tight"},
		{"never reached, bound above the limit", unseen, results.Proven, 1e-4, results.Holds, "holds"},
		{"never reached, by bad luck", unseen, results.Exact, 3e-5, results.Tight, "unresolved"},
		{"never reached, but should have been", unseen, results.Exact, 1e-3, results.Missed, "MISSED"},
		{"a maximum need not reach the worst case", maximum, results.Exact, 12, results.Holds, "holds"},
		{"a maximum above the worst case", maximum, results.Proven, 9.999, results.Exceeded, "EXCEEDED"},
		{"no interval", once, results.Proven, 1, "", ""},
		{"an infinite bound", mean, results.Proven, math.Inf(1), "", ""},
	} {
		c.row.Bounds = []results.Bound{Bound("b", c.kind, c.value)}
		got := Judged(Point(nil, c.row)).Points[0].Rows[0]
		if b := got.Bounds[0]; b.Verdict != c.want || view.VerdictText(got, b) != c.text {
			t.Errorf("%s: %q shown as %q, want %q and %q", c.name, b.Verdict, view.VerdictText(got, b), c.want, c.text)
		}
	}
}

// Each row is the mean of 64 exponential samples, which are skewed as real ones are.
func TestChanceRaisesNoAlarmButAnErrorDoes(t *testing.T) {
	const documents, rows, replications = 100, 200, 64
	random, samples := rand.New(rand.NewPCG(1, 2)), make([]float64, replications)
	outside, alarms, caught := 0, 0, 0
	for range documents {
		p := Point(nil)
		p.Run.Replications = replications
		for r := range rows {
			for i := range samples {
				samples[i] = random.ExpFloat64()
			}
			mean, sd := stat.MeanStdDev(samples, nil)
			half := 1.998 * sd / math.Sqrt(replications)
			if math.Abs(mean-1) > half {
				outside++
			}
			p.Rows = append(p.Rows, Row(metrics.Overflow, "a", "", float64(r), mean, half, Bound("right", results.Exact, 1), Bound("wrong", results.Proven, 0.1)))
		}
		for _, r := range Judged(p).Points[0].Rows {
			if r.Bounds[0].Fails() {
				alarms++
			}
			if r.Bounds[1].Fails() {
				caught++
			}
		}
	}
	if alarms > 0 || outside < documents*rows/25 || caught < documents*rows*9/10 {
		t.Errorf("of %d rows, %d missed their interval, %d raised a false alarm and %d caught a bound ten times too low", documents*rows, outside, alarms, caught)
	}
}

// The value is known to 0.1%. Chance always explains 3.8 standard errors, and never 8.
func TestVerdictsHoldForAnyNumberOfRowsAndReplications(t *testing.T) {
	for _, rows := range []int{1, 30, 1000, 20000} {
		for _, replications := range []int{64, 300, 3000, 30000, 99999, 1e7} {
			p := Point(nil)
			p.Run.Replications = replications
			for r := range rows {
				p.Rows = append(p.Rows, Row(metrics.Overflow, "a", "", float64(r), 0.1, 0.000196, Bound("right", results.Exact, 0.09962)))
			}
			p.Rows[0].Bounds = append(p.Rows[0].Bounds, Bound("low", results.Proven, 0.0992), Bound("high", results.Exact, 0.1008))
			if b := Judged(p).Points[0].Rows[0].Bounds; b[0].Verdict != results.Tight || b[1].Verdict != results.Exceeded || b[2].Verdict != results.Missed {
				t.Errorf("%d rows, %d replications: %+v", rows, replications, b)
			}
		}
	}
}

func TestTargets(t *testing.T) {
	simulated := func(bounds ...results.Bound) results.Row { return Row(metrics.MeanDelay, "a", "", 0, 10, 1, bounds...) }
	maximum := func(bounds ...results.Bound) results.Row {
		return Row(metrics.MaxDelay, "a", "", 0, 10, math.NaN(), bounds...)
	}
	bounded := func(bounds ...results.Bound) results.Row {
		return Row(metrics.MeanDelay, "a", "", 0, math.NaN(), 0, bounds...)
	}
	for i, c := range []struct {
		row   results.Row
		below float64
		want  results.Outcome
	}{
		{simulated(), 12, results.TargetMet},
		{simulated(), 11.5, results.Unresolved},
		{simulated(), 10.5, results.Unresolved},
		{simulated(), 8, results.TargetMissed},
		{simulated(Bound("b", results.Proven, 10.4)), 10.5, results.TargetMet},
		{simulated(Bound("b", results.Approximation, 10.4)), 10.5, results.Unresolved},
		{simulated(Bound("contradicted", results.Proven, 1)), 8, results.Unresolved},
		{simulated(Bound("contradicted", results.Proven, 1)), 0.5, results.TargetMissed},
		{simulated(Bound("contradicted", results.Exact, 1)), 20, results.TargetMet},
		{simulated(Bound("contradicted", results.Exact, 19)), 15, results.TargetMissed},
		{simulated(Bound("b", results.Proven, 10), Bound("contradicted", results.Exact, 19)), 15, results.TargetMissed},
		{maximum(), 11, results.Unresolved},
		{maximum(), 9, results.TargetMissed},
		{maximum(Bound("b", results.Proven, 12)), 11, results.Unresolved},
		{maximum(Bound("b", results.Proven, 12)), 12, results.TargetMet},
		{bounded(Bound("b", results.Proven, 12)), 11, results.Unresolved},
		{bounded(Bound("b", results.Exact, 12)), 11, results.TargetMissed},
		{bounded(Bound("b", results.Conjectured, 1)), 11, results.Unresolved},
		{Row(metrics.Overflow, "a", "", 5, 0, 1e-5), 1e-9, results.Unresolved},
	} {
		p := Point(nil, c.row)
		p.Targets = []results.Target{results.NewTarget(c.row.Key(), c.below)}
		if got := Judged(p).Points[0].Targets[0]; got.Outcome != c.want || (got.Note != "") != (c.want == results.Unresolved) {
			t.Errorf("case %d: %+v, want %s", i, got, c.want)
		}
	}
}

func TestTargetsDependOnHowTheRunEnded(t *testing.T) {
	judge := func(row results.Row, below float64, run results.Run) results.Target {
		p := results.Point{Run: &run, Rows: []results.Row{row}, Targets: []results.Target{results.NewTarget(row.Key(), below)}}
		return Judged(p).Points[0].Targets[0]
	}
	if got := judge(Row(metrics.MaxDelay, "a", "", 0, 10, math.NaN()), 11, results.Run{Deterministic: true}); got.Outcome != results.TargetMet {
		t.Errorf("a maximum where nothing is random: %+v", got)
	}
	// 3.3 standard errors are 0.17, and must shrink to 0.11.
	got := judge(Row(metrics.MeanDelay, "a", "", 0, 10, 0.1), 10.11, results.Run{})
	Expect(t, string(got.Outcome)+": "+got.Note, "unresolved: about 3 times the work")
}

// The truth is a hair above the limit, and each run is the mean of some normal samples.
func TestFixedReplicationsSeldomMeetATargetByChance(t *testing.T) {
	const runs = 4000
	random := rand.New(rand.NewPCG(3, 4))
	for replications, student := range map[int]float64{3: 4.303, 64: 1.998} {
		met, samples := 0, make([]float64, replications)
		for range runs {
			for i := range samples {
				samples[i] = 100 + random.NormFloat64()
			}
			mean, sd := stat.MeanStdDev(samples, nil)
			row := Row(metrics.MeanDelay, "a", "", 0, mean, student*sd/math.Sqrt(float64(replications)))
			p := results.Point{Run: &results.Run{Replications: replications, Complete: true}, Rows: []results.Row{row}}
			p.Targets = []results.Target{results.NewTarget(row.Key(), 100-1e-6)}
			if Judged(p).Points[0].Targets[0].Outcome == results.TargetMet {
				met++
			}
		}
		if met > 3*runs/1000 {
			t.Errorf("%d of %d runs of %d replications met the target", met, runs, replications)
		}
	}
}
