package plan

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"flag"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/fluidsim/fluidsim/scenarios"
)

var seeds = flag.Int("seeds", 2, "the number of seeds in the test of coverage")

func parse(t *testing.T, text string) *scenarios.Scenario {
	t.Helper()
	path := filepath.Join(t.TempDir(), "test.yaml")
	if err := os.WriteFile(path, []byte(text), 0o644); err != nil {
		t.Fatal(err)
	}
	scenario, err := scenarios.Open(path, nil)
	if err != nil {
		t.Fatal(err)
	}
	return scenario
}

func solve(t *testing.T, text string, q Question) *Plan {
	t.Helper()
	plan, err := Solve(t.Context(), parse(t, text), q)
	if err != nil {
		t.Fatal(err)
	}
	return plan
}

func (p *Plan) by(t *testing.T, method string) Answer {
	t.Helper()
	i := slices.IndexFunc(p.Answers, func(a Answer) bool { return a.Method == method })
	if i < 0 {
		t.Fatalf("no answer by %s among %+v", method, p.Answers)
	}
	return p.Answers[i]
}

func within(t *testing.T, a Answer, want, tolerance float64) {
	t.Helper()
	if !(math.Abs(float64(a.Value)-want) <= tolerance*want) {
		t.Errorf("got %+v, want %g", a, want)
	}
}

// queue has one node, and the parameters c, n, b and size.
func queue(node, flow string, targets ...string) string {
	return fmt.Sprintf("params: {c: 1, n: 10, b: 5, size: 10}\nnodes: [{name: link, capacity: c%s}]\nflows: [{name: f, path: [link], %s}]\ntargets: [{node: link, %s}]",
		node, flow, strings.Join(targets, "}, {node: link, "))
}

func TestAgreesWithExactFormulas(t *testing.T) {
	for name, c := range map[string]struct {
		text, exact string
		question    Question
		want, worst float64
	}{
		// The M/D/1 queue delays fluid by σ/(2(c − R)).
		"mean delay": {queue("", "count: 5, source: exp-off, sigma: 1, rho: 0.1", "metric: mean_delay, below: 1.25"),
			"exp-off", Question{Parameter: "c", Low: "0", High: "4"}, 0.9, math.NaN()},
		// The M/M/1 queue overflows with probability load·exp(−(1 − load)·b/σ).
		"level": {queue("", "source: markov, sigma: 2, rho: 0.5", "metric: overflow, level: b, below: 1e-12"),
			"ams", Question{Parameter: "b", Low: "1", High: "500"}, 4 * math.Log(0.5e12), math.NaN()},
		// 100 such sources overflow 25 with probability 2.12238e-10, and 25 never do.
		"sources": {queue("", "count: n, sigma: 1, rho: 0.008", "metric: overflow, level: 25, below: 2.5e-10"),
			"ndd1", Question{Parameter: "n", Maximize: true, Low: "0", High: "1000"}, 100, 25},
		// The same M/D/1 delay, of 1.5 at R = 2/3, with more sources than the tolerance tells apart.
		"many sources": {queue("", "count: n, source: exp-off, sigma: 1, rho: 1/3000", "metric: mean_delay, below: 1.5001"),
			"exp-off", Question{Parameter: "n", Maximize: true, Low: "1", High: "2500"}, 2000, math.NaN()},
		// Ten such sources overflow 1 with probability 1.96615e-4 at c = 0.9.
		"capacity": {queue("", "count: 10, source: markov, peak: 0.2, mean_on: 0.5, mean_off: 1", "metric: overflow, level: 1, below: 1.96615e-4"),
			"ams", Question{Parameter: "c", Low: "0.2", High: "4"}, 0.9, 2},
	} {
		t.Run(name, func(t *testing.T) {
			plan := solve(t, c.text, c.question)
			within(t, plan.by(t, c.exact), c.want, 1e-5)
			simulated := plan.by(t, Simulation)
			within(t, simulated, c.want, 0.02)
			if width := float64(simulated.High - simulated.Low); !(width <= 0.04*c.want) || math.Abs(float64(simulated.Value)-c.want) > width ||
				simulated.Low > simulated.Value || simulated.High < simulated.Value || simulated.Note != "" {
				t.Errorf("the interval of %+v does not suit %g", simulated, c.want)
			}
			if worst := plan.by(t, WorstCase); !math.IsNaN(c.worst) {
				within(t, worst, c.worst, 1e-5)
			} else if worst.Value.Present() {
				t.Errorf("unregulated batches have no worst case, yet got %+v", worst)
			}
			if kind := plan.by(t, c.exact).Kind; kind != "exact" {
				t.Errorf("%s is %s", c.exact, kind)
			}
		})
	}
}

// The interval of an answer must hold the exact answer about 95% of the time, or more.
func TestIntervalsCover(t *testing.T) {
	scenario := parse(t, queue("", "count: 5, source: exp-off, sigma: 1, rho: 0.1", "metric: mean_delay, below: 1.25"))
	covered, worst := 0, 0.0
	for seed := range uint64(*seeds) {
		q := Question{Parameter: "c", Low: "0.7", High: "1.2"}
		q.Settings.Seed = &seed
		plan, err := Solve(t.Context(), scenario, q)
		if err != nil {
			t.Fatal(err)
		}
		a := plan.by(t, Simulation)
		if worst = max(worst, math.Abs(float64(a.Value)/0.9-1)); a.Low <= 0.9 && 0.9 <= a.High {
			covered++
		}
	}
	n := float64(*seeds)
	t.Logf("%d of %d intervals cover, and the worst answer is off by %.2f%%", covered, *seeds, 100*worst)
	if float64(covered) < 0.95*n-4*math.Sqrt(0.95*0.05*n) || worst > 0.02 {
		t.Fail()
	}
}

// This tail falls in stairs, one for each peak that fits, so a line between two runs misses its place.
func TestTheIntervalAllowsForABendBetweenRuns(t *testing.T) {
	q := Question{Parameter: "c", Low: "1", High: "40"}
	q.Settings.Precision = 0.05
	plan := solve(t, queue("", "count: 40, source: markov, peak: 1, mean_on: 1, mean_off: 50", "metric: overflow, level: 0.05, below: 1e-6"), q)
	a, want := plan.by(t, Simulation), plan.by(t, "ams").Value
	if reach := (a.High - a.Low) / 2; want < a.Low-reach/2 || want > a.High+reach/2 {
		t.Errorf("got %+v, want %g", a, want)
	}
}

func TestTriesOnlyWholeCounts(t *testing.T) {
	// The worst case admits 25 unit batches below the level.
	for _, c := range []struct {
		count, low, high string
		want             float64
	}{
		{"n", "9.5", "333.3", 25}, {"n/2", "1", "333", 50}, {"n*0.3", "1", "333", 80}, {"n*2", "1", "333", 12},
		{"n*100", "0", "1", 0.25}, {"(n - 4)/3", "5", "333", 79}, {"n^2/100", "0", "333", 50}, {"n", "25", "25", 25},
	} {
		text := queue("", "count: '"+c.count+"', sigma: 1, rho: 1e-4, phase: aligned", "metric: overflow, level: 25.5, below: 1e-9")
		plan := solve(t, text, Question{Parameter: "n", Maximize: true, Low: c.low, High: c.high, BoundsOnly: true})
		within(t, plan.by(t, WorstCase), c.want, 0)
	}
}

func TestSaysWhenNoValueWillDo(t *testing.T) {
	text := queue("", "count: 10, sigma: 1, rho: 0.05", "metric: mean_delay, below: 0.01")
	for want, q := range map[string]Question{
		"No value of c from 0.8 to 2 meets": {Parameter: "c", Low: "0.8", High: "2"},
		"overloaded at all of them":         {Parameter: "c", Low: "0.1", High: "0.5"},
	} {
		plan := solve(t, text, q)
		if !strings.Contains(plan.Summary, want) || slices.ContainsFunc(plan.Answers, func(a Answer) bool { return a.Value.Present() }) {
			t.Errorf("got %q and %+v, want %q", plan.Summary, plan.Answers, want)
		}
	}
}

func TestSaysWhenTheMetricIsNotMonotone(t *testing.T) {
	// The delay is σ/(2(c − R)) = σ, which is below 1.01 for size from 2.9 to 3.1 only.
	text := queue("", "source: exp-off, sigma: '1 + (size - 3)^2', rho: 0.5", "metric: mean_delay, below: 1.01")
	for maximize, want := range map[bool]float64{false: 2.9, true: 3.1} {
		a := solve(t, text, Question{Parameter: "size", Maximize: maximize, Low: "0", High: "20", BoundsOnly: true}).by(t, "exp-off")
		if within(t, a, want, 1e-5); !strings.Contains(a.Note, "not monotone") {
			t.Errorf("the note is %q", a.Note)
		}
	}
	text = strings.Replace(text, "1.01", "2", 1)
	a := solve(t, text, Question{Parameter: "size", Low: "0", High: "8"}).by(t, Simulation)
	if within(t, a, 2, 0.02); !strings.Contains(a.Note, "not monotone") {
		t.Errorf("the note is %q", a.Note)
	}
}

func TestHintsAtTheOtherDirection(t *testing.T) {
	text := queue("", "count: n, sigma: 1, rho: 0.008", "metric: overflow, level: 25, below: 1e-9")
	a := solve(t, text, Question{Parameter: "n", Low: "10", High: "120", BoundsOnly: true}).by(t, "ndd1")
	if a.Value != 10 || !strings.Contains(a.Note, "--maximize") {
		t.Errorf("got %+v", a)
	}
}

func TestMeetsEveryTarget(t *testing.T) {
	// In the M/M/1 queue the delay is 1/(c − 0.5), so that target needs c = 2.5.
	text := queue("", "source: markov, sigma: 1, rho: 0.5", "metric: overflow, level: 10, below: 0.01", "metric: mean_delay, below: 0.5")
	plan := solve(t, text, Question{Parameter: "c", Low: "0.6", High: "10"})
	within(t, plan.by(t, "ams"), 2.5, 1e-5)
	within(t, plan.by(t, "exp-off"), 2.5, 1e-5)
	within(t, plan.by(t, Simulation), 2.5, 0.02)
}

func TestSizesABuffer(t *testing.T) {
	// One batch of 10 loses what does not fit: a fifth, with a buffer of 8.
	text := queue(", buffer: size", "sigma: 10, rho: 0.5", "metric: loss, below: 0.2")
	plan := solve(t, text, Question{Parameter: "size", Low: "0", High: "50"})
	within(t, plan.by(t, WorstCase), 10, 1e-5)
	within(t, plan.by(t, Simulation), 8, 0.02)
	if !strings.Contains(plan.Summary, "20% less") {
		t.Errorf("the summary is %q", plan.Summary)
	}
}

func TestDoesNotPassWhatItCannotSee(t *testing.T) {
	text := queue("", "count: 10, source: markov, peak: 0.2, mean_on: 1, mean_off: 2", "metric: overflow, level: b, below: 1e-12") +
		"\nrun: {rare: off, replications: 64}"
	plan := solve(t, text, Question{Parameter: "b", Low: "0.1", High: "10"})
	if a := plan.by(t, Simulation); a.Value.Present() || !a.Unresolved || a.Low > plan.by(t, "ams").Value {
		t.Errorf("got %+v", a)
	}
}

func TestLooksHarderWhereNothingIsSeen(t *testing.T) {
	// Nine such sources hardly ever fill the buffer, and no bound covers the loss of two unlike flows.
	text := strings.Replace(queue(", buffer: 5", "count: n, source: markov, peak: 0.12, mean_on: 1, mean_off: 1", "metric: loss, below: 1e-3"),
		"flows: [", "flows: [{name: g, path: [link], source: exp-off, peak: 0.1, mean_on: 1, mean_off: 9}, ", 1)
	a := solve(t, text+"\nrun: {rare: off}", Question{Parameter: "n", Maximize: true, Low: "9", High: "9"}).by(t, Simulation)
	if a.Value != 9 || a.Low != 9 {
		t.Errorf("got %+v", a)
	}
}

func TestSameAnswersForAnyWorkers(t *testing.T) {
	text := queue("", "count: 6, source: markov, sigma: 1, rho: 0.05, peak: 2", "metric: overflow, level: 20, below: 1e-6")
	var outputs [2]bytes.Buffer
	for i := range outputs {
		q := Question{Parameter: "c", Low: "0.7", High: "2"}
		q.Settings.Workers, q.Settings.Precision = 1+2*i, 0.05
		if err := solve(t, text, q).WriteJSON(&outputs[i]); err != nil {
			t.Fatal(err)
		}
	}
	if !json.Valid(outputs[0].Bytes()) || outputs[0].String() != outputs[1].String() {
		t.Errorf("got\n%s\nand\n%s", &outputs[0], &outputs[1])
	}
}

func TestAnInterruptKeepsTheBounds(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	scenario := parse(t, queue("", "count: 10, sigma: 1, rho: 0.05", "metric: mean_delay, below: 1"))
	plan, err := Solve(ctx, scenario, Question{Parameter: "c", Low: "0.6", High: "20", Observe: func(string, float64) { cancel() }})
	if !errors.Is(err, context.Canceled) || !plan.by(t, Simulation).Unresolved {
		t.Fatalf("got %+v, %v", plan, err)
	}
	within(t, plan.by(t, WorstCase), 10, 1e-5)
}

// The bounds fail here, which shows neither that no value will do nor that nothing is saved.
func TestConcludesOnlyFromWhatWasComputed(t *testing.T) {
	const mixed = "count: 3, sigma: 1, rho: 0.01}, {name: g, path: [link], sigma: 2, rho: 0.01"
	for _, c := range []struct{ target, want string }{
		{"metric: overflow, level: 0.1, below: 1e-9", "is shown to meet"},
		{"metric: max_delay, below: 2", "saves is not known"},
	} {
		plan := solve(t, queue("", mixed, c.target), Question{Parameter: "c", Low: "0.5", High: "4", BoundsOnly: true})
		if !strings.Contains(plan.Summary, c.want) {
			t.Errorf("%s: the summary is %q", c.target, plan.Summary)
		}
	}
}

func TestAFormulaThatAppliesToSomeValuesRulesOutNoOthers(t *testing.T) {
	// ams is exact while the two flows are alike, up to b = 10. Beyond that only upper bounds apply.
	const flows = "source: markov, sigma: 1, rho: 0.1, peak: 2}, {name: g, path: [link], source: markov, sigma: 1, rho: 0.1, peak: '2 + ((b - 10) + ((b - 10)^2)^0.5)'"
	plan := solve(t, queue("", flows, "metric: overflow, level: b, below: 1e-12"), Question{Parameter: "b", Low: "4", High: "12", BoundsOnly: true})
	if plan.by(t, "ams").Value.Present() || !strings.Contains(plan.Summary, "is shown to meet") {
		t.Errorf("got %q and %+v", plan.Summary, plan.Answers)
	}
}

func TestCreditsTheSimulationOnlyWithWhatItRan(t *testing.T) {
	plan := solve(t, queue("", "source: markov, sigma: 1, rho: 0.5", "metric: overflow, level: 50, below: 0.01"), Question{Parameter: "c", Low: "2", High: "4"})
	if strings.Contains(plan.Summary, "by simulation") || !strings.Contains(plan.by(t, Simulation).Note, "not simulated") {
		t.Errorf("got %q and %+v", plan.Summary, plan.Answers)
	}
	// The maximum goes by its bound, which says nothing of what these sources need.
	text := queue("", "count: 20, sigma: 1, rho: 0.01", "metric: max_delay, below: 10", "metric: mean_delay, below: 5")
	if plan = solve(t, text, Question{Parameter: "c", Low: "1", High: "3"}); strings.Contains(plan.Summary, "saves nothing") {
		t.Errorf("the summary is %q", plan.Summary)
	}
}

func TestAMaximumIsMetOnlyByProof(t *testing.T) {
	plan := solve(t, queue("", "source: markov, sigma: 1, rho: 0.5", "metric: max_delay, below: 10"), Question{Parameter: "c", Low: "0.6", High: "10"})
	if slices.ContainsFunc(plan.Answers, func(a Answer) bool { return a.Value.Present() }) || !strings.Contains(plan.Summary, "bound on max_delay") {
		t.Errorf("got %q and %+v", plan.Summary, plan.Answers)
	}
	// Aligned, the 20 batches wait up to 20/c, though random phases hardly ever come near that.
	text := queue("", "count: 20, sigma: 1, rho: 0.01", "metric: max_delay, below: 10", "metric: mean_delay, below: 5")
	within(t, solve(t, text, Question{Parameter: "c", Low: "0.6", High: "10"}).by(t, Simulation), 2, 0.02)
	// Where nothing is random the run is a proof: interleaved batches never meet.
	text = queue("", "count: 20, sigma: 1, rho: 0.01, phase: interleaved", "metric: max_delay, below: 1")
	within(t, solve(t, text, Question{Parameter: "c", Low: "0.6", High: "30"}).by(t, Simulation), 1, 0.02)
}

func TestSizesForARareLargeBurst(t *testing.T) {
	const text = `
params: {c: 100 Mbit/s}
nodes: [{name: q, capacity: c}]
flows:
  - {name: control, count: 8, path: [q], sigma: 1500 B, rho: 100 kbit/s}
  - {name: sync, path: [q], source: markov, peak: 10 Gbit/s, mean_on: 50 us, mean_off: 1 h}
targets: [{metric: overflow, node: q, level: 15 kB, below: 1e-7}]`
	q := Question{Parameter: "c", Low: "50Mbit/s", High: "2Gbit/s"}
	q.Settings.Precision = 0.03
	within(t, solve(t, text, q).by(t, Simulation), 1.062e9, 0.06) // what the large flow needs alone
}

func TestSizesByARareLossAndAQuantile(t *testing.T) {
	// At a load of 0.5, M/M/1 loses e/(1 − e) with e = exp(−buffer/2)/2, and a bit waits longer than d with the chance exp(−(c − 0.5)·d).
	flow := "source: markov, sigma: 1, rho: 0.5"
	within(t, solve(t, queue(", buffer: b", flow, "metric: loss, below: 1e-9"), Question{Parameter: "b", Low: "1", High: "100"}).by(t, Simulation), 2*math.Log(0.5e9), 0.02)
	plan := solve(t, queue("", flow, "metric: delay_quantile, level: 0.99999, below: 10"), Question{Parameter: "c", Low: "0.6", High: "10"})
	if within(t, plan.by(t, Simulation), 0.5+math.Log(1e5)/10, 0.02); !strings.Contains(plan.Targets[0], "level 0.99999)") {
		t.Errorf("the target is %q", plan.Targets[0])
	}
}

// The answer must lie between the mean rate and what a theorem shows to be enough.
func TestSizesABranchOfficeFarBelowItsWorstCase(t *testing.T) {
	const text = `
name: branch
params: {uplink: 100 Mbit/s, buf: 256 kB}
nodes:
  - {name: wan, capacity: uplink, buffer: buf}
flows:
  - {name: calls, count: 20, path: [wan], source: markov, peak: 80 kbit/s, mean_on: 350 ms, mean_off: 650 ms}
  - {name: meetings, count: 8, path: [wan], sigma: 30 kB, rho: 2.5 Mbit/s, peak: 20 Mbit/s}
  - {name: web, count: 40, path: [wan], source: markov, peak: 20 Mbit/s, mean_on: 200 ms, mean_off: 10 s}
  - {name: backup, path: [wan], source: constant, rho: 30 Mbit/s}
targets:
  - {metric: loss, below: 1e-6}
  - {metric: delay_quantile, level: 99.9%, below: 20 ms}`
	const meanRate = 66.3e6
	q := Question{Parameter: "uplink", Low: "120Mbit/s", High: "1Gbit/s"}
	q.Settings.Precision = 0.05
	plan := solve(t, text, q)
	worst, proof, a := plan.headline(plan.Answers)
	if within(t, *worst, 851.6e6, 1e-4); !(meanRate < a.Low && a.Low <= a.Value && a.Value <= a.High && a.High < proof.Value && proof.Value < worst.Value/3) {
		t.Errorf("got %+v", plan.Answers)
	}
	// tfa limits the delay by the buffer, but says nothing of the loss.
	if note := plan.by(t, "tfa").Note; note != "This value comes from window, for a target that tfa does not cover." {
		t.Errorf("the note on tfa is %q", note)
	}
}

func TestAnIntervalThatClaimsNothingGivesNoAnswer(t *testing.T) {
	for _, untrusted := range []reading{unknown(0.5), {2, 0, 1e9}} {
		s := &simulator{planner: &planner{}, runs: map[float64]run{1: {caveat: "uneven"}, 2: {caveat: "uneven"}}}
		bad, good := probe{1, exactly(2)}, probe{2, untrusted}
		if !untrusted.meets() {
			bad, good = probe{1, untrusted}, probe{2, exactly(0.5)}
		}
		var a Answer
		if s.conclude(&a, 1.5, 1, 3, true, bad, good); a.Value.Present() || !a.Unresolved || !strings.Contains(a.Note, "Uneven") {
			t.Errorf("%v gives %+v", untrusted, a)
		}
	}
}

func TestAnswersEachPointOfASweep(t *testing.T) {
	// The n batches of size b wait at most n·b/c.
	text := queue("", "count: n, sigma: b, rho: 0.01", "metric: max_delay, below: 10") + "\nname: <b>\nsweep: {n: [2, 4], c: [1, 2], b: [5, 10, 40]}"
	plan := solve(t, text, Question{Parameter: "c", Low: "0.5", High: "100", BoundsOnly: true})
	if len(plan.Points) != 6 || plan.Answers[0].Value != plan.Points[0].Answers[0].Value {
		t.Fatalf("got %+v", plan)
	}
	for _, point := range plan.Points {
		within(t, point.Answers[0], point.Params["n"]*point.Params["b"]/10, 1e-5)
	}
	if figure, _ := plan.figure(); len(figure.Panels) != 2 || len(figure.Panels[1].Series[0].Points) != 3 {
		t.Errorf("the figure is %+v", figure)
	}
	dir := t.TempDir()
	if err := plan.Save(dir); err != nil {
		t.Fatal(err)
	}
	for name, want := range map[string]string{"plan.json": `"points"`, "plan.csv": ",4,40\n", "report.html": "<h1>&lt;b&gt;</h1>", "plots/plan.svg": "<svg"} {
		if content, _ := os.ReadFile(filepath.Join(dir, name)); !strings.Contains(string(content), want) {
			t.Errorf("%s lacks %q", name, want)
		}
	}
	if err := os.WriteFile(filepath.Join(dir, "results.json"), nil, 0o644); err != nil || CheckFolder(dir) == nil {
		t.Errorf("a run's folder is accepted (%v)", err)
	}
}

func TestASweepThatBeginsOverloadedIsShownWhole(t *testing.T) {
	const text = `
params: {n: 1, buf: 1 kB}
sweep: {n: [20, 4]}
nodes: [{name: q, capacity: 1 Mbit/s}]
flows: [{name: f, count: n, path: [q], sigma: 1500 B, rho: 100 kbit/s}]
targets: [{metric: overflow, level: buf, below: 0}]`
	var table strings.Builder
	if err := solve(t, text, Question{Parameter: "buf", Low: "1kB", High: "1MB", BoundsOnly: true}).WriteTable(&table); err != nil {
		t.Fatal(err)
	}
	// Four batches need 6 kB, and nothing improves on the worst case.
	if got := strings.Join(strings.Fields(table.String()), " "); !strings.Contains(got, "level set by buf) below 0 n") || !strings.Contains(got, "4 6 kB 6 kB") {
		t.Errorf("the table is\n%s", &table)
	}
}

func TestWarnsOfARangeWithoutUnits(t *testing.T) {
	const text = "params: {c: 1 Mbit/s}\nnodes: [{name: q, capacity: c}]\nflows: [{name: f, path: [q], sigma: 1 bit, rho: 1 bit/s}]\ntargets: [{metric: max_delay, below: 1 s}]"
	plan := solve(t, text, Question{Parameter: "c", Low: "50", High: "1Gbit/s", BoundsOnly: true})
	if len(plan.Warnings) != 1 || !strings.Contains(plan.Warnings[0], "taken as 50 bit/s") {
		t.Errorf("the warnings are %q", plan.Warnings)
	}
}

func TestRoundsTowardsSafety(t *testing.T) {
	for _, c := range []struct {
		x, up, down float64
	}{{1.23441, 1.235, 1.234}, {987660, 987700, 987600}, {2.0000005, 2, 2}, {0, 0, 0}, {-1.23441, -1.234, -1.235}} {
		if up, down := roundOutwards(c.x, true), roundOutwards(c.x, false); up != c.up || down != c.down {
			t.Errorf("%g rounds up to %g and down to %g", c.x, up, down)
		}
	}
}
