package results

import (
	"math"
	"math/rand/v2"
	"strings"
	"testing"

	"gonum.org/v1/gonum/stat"

	"github.com/fluidsim/fluidsim/metrics"
)

func TestVerdicts(t *testing.T) {
	mean, unseen := row(metrics.MeanDelay, "a", "", 0, 10, 0.1), row(metrics.Overflow, "a", "", 5, 0, 1e-5)
	maximum, once := row(metrics.MaxDelay, "a", "", 0, 10, math.NaN()), row(metrics.MeanDelay, "a", "", 0, 10, math.NaN())
	stepped, certain := mean, row(metrics.MeanDelay, "a", "", 0, 10, 0)
	stepped.StepError = 0.5
	for _, c := range []struct {
		name  string
		row   Row
		kind  Kind
		value float64
		want  Verdict
		text  string
	}{
		{"above the interval", mean, Proven, 10.11, Holds, "holds"},
		{"within it", mean, Proven, 10.05, Tight, "tight"},
		{"three standard errors below", mean, Proven, 9.85, Tight, "tight"},
		{"five below", mean, Proven, 9.75, Exceeded, "EXCEEDED"},
		{"below by less than the step error", stepped, Proven, 9.5, Tight, "tight"},
		{"an approximation may be exceeded", mean, Approximation, 9, Exceeded, "exceeded"},
		{"exact, three standard errors above", mean, Exact, 10.15, Tight, "tight"},
		{"exact, five above", mean, Exact, 10.26, Missed, "MISSED"},
		{"no randomness, rounding", certain, Exact, 10 + 1e-12, Tight, "tight"},
		{"no randomness, a real difference", certain, Proven, 9.9999, Exceeded, "EXCEEDED"},
		{"never reached, bound below the limit", unseen, Proven, 1e-9, Tight, "unresolved"},
		{"never reached, and impossible", unseen, Proven, 0, Tight, "tight"},
		{"never reached, bound above the limit", unseen, Proven, 1e-4, Holds, "holds"},
		{"never reached, by bad luck", unseen, Exact, 3e-5, Tight, "unresolved"},
		{"never reached, but should have been", unseen, Exact, 1e-3, Missed, "MISSED"},
		{"a maximum need not reach the worst case", maximum, Exact, 12, Holds, "holds"},
		{"a maximum above the worst case", maximum, Proven, 9.999, Exceeded, "EXCEEDED"},
		{"no interval", once, Proven, 1, "", ""},
		{"an infinite bound", mean, Proven, math.Inf(1), "", ""},
	} {
		c.row.Bounds = []Bound{bound("b", c.kind, c.value)}
		got := judged(point(nil, c.row)).Points[0].Rows[0]
		if b := got.Bounds[0]; b.Verdict != c.want || got.VerdictText(b) != c.text {
			t.Errorf("%s: %q shown as %q, want %q and %q", c.name, b.Verdict, got.VerdictText(b), c.want, c.text)
		}
	}
}

// Each row is the mean of 64 exponential samples, which are skewed as real ones are.
func TestChanceRaisesNoAlarmButAnErrorDoes(t *testing.T) {
	const documents, rows, replications = 100, 200, 64
	random, samples := rand.New(rand.NewPCG(1, 2)), make([]float64, replications)
	outside, alarms, caught := 0, 0, 0
	for range documents {
		p := point(nil)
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
			p.Rows = append(p.Rows, row(metrics.Overflow, "a", "", float64(r), mean, half, bound("right", Exact, 1), bound("wrong", Proven, 0.1)))
		}
		for _, r := range judged(p).Points[0].Rows {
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

func TestTargets(t *testing.T) {
	simulated := func(bounds ...Bound) Row { return row(metrics.MeanDelay, "a", "", 0, 10, 1, bounds...) }
	bounded := func(bounds ...Bound) Row { return row(metrics.MeanDelay, "a", "", 0, math.NaN(), 0, bounds...) }
	for i, c := range []struct {
		row   Row
		below float64
		want  Outcome
	}{
		{simulated(), 11.5, TargetMet},
		{simulated(), 10.5, Unresolved},
		{simulated(), 8, TargetMissed},
		{simulated(bound("b", Proven, 10.4)), 10.5, TargetMet},
		{simulated(bound("b", Approximation, 10.4)), 10.5, Unresolved},
		{simulated(bound("contradicted", Proven, 1)), 8, TargetMissed},
		{bounded(bound("b", Proven, 12)), 11, Unresolved},
		{bounded(bound("b", Exact, 12)), 11, TargetMissed},
		{bounded(bound("b", Conjectured, 1)), 11, Unresolved},
		{row(metrics.Overflow, "a", "", 5, 0, 1e-5), 1e-9, Unresolved},
	} {
		p := point(nil, c.row)
		p.Targets = []Target{NewTarget(c.row.Key(), c.below)}
		if got := judged(p).Points[0].Targets[0].Outcome; got != c.want {
			t.Errorf("case %d: %s, want %s", i, got, c.want)
		}
	}
}

func TestFailures(t *testing.T) {
	delay := row(metrics.MeanDelay, "", "video", 0, 0.01, 1e-4,
		bound("sfa", Proven, 0.009), bound("ams", Exact, 0.02), bound("guess", Approximation, 0.001), bound("hunch", Conjectured, 0.001))
	p := point(map[string]float64{"c": 1e9}, delay)
	p.Targets = []Target{NewTarget(delay.Key(), 0.005), NewTarget(delay.Key(), 0.5)}
	d := judged(p)
	d.Units, d.Swept, d.ParamUnits = true, []string{"c"}, map[string]string{"c": "bit/s"}
	if n := len(d.Failures()); n != 3 {
		t.Errorf("%d failures, want 3", n)
	}
	expect(t, strings.Join(d.Failures(), "\n"),
		"c = 1 Gbit/s: mean_delay of video from end to end is 10.00 ± 0.10 ms, above the proven bound 9 ms (sfa)",
		"below the exact value 20 ms (ams)", "target missed: mean_delay of video from end to end should be below 5 ms")
	expect(t, strings.Join(d.Summary(), " "), "in 2 of 2 comparisons", "conjectured bound in 1", "Targets: 1 met, 1 missed.")
}
