package view

import (
	"strings"
	"testing"

	. "github.com/fluidsim/fluidsim/internal/dev/resultstest"
	"github.com/fluidsim/fluidsim/metrics"
	"github.com/fluidsim/fluidsim/results"
)

func TestFailures(t *testing.T) {
	delay := Row(metrics.MeanDelay, "", "video", 0, 0.01, 1e-4,
		Bound("sfa", results.Proven, 0.009), Bound("ams", results.Exact, 0.02), Bound("guess", results.Approximation, 0.001), Bound("hunch", results.Conjectured, 0.001))
	p := Point(map[string]float64{"c": 1e9}, delay)
	p.Targets = []results.Target{results.NewTarget(delay.Key(), 0.005), results.NewTarget(delay.Key(), 0.5)}
	d := Judged(p)
	d.Units, d.Swept, d.ParamUnits = true, []string{"c"}, map[string]string{"c": "bit/s"}
	if n := len(Of(d).Failures()); n != 3 {
		t.Errorf("%d failures, want 3", n)
	}
	Expect(t, strings.Join(Of(d).Failures(), "\n"),
		"c = 1 Gbit/s: mean_delay of video from end to end is 10.00 ± 0.10 ms, above the proven bound 9 ms (sfa)",
		"below the exact value 20 ms (ams)", "target missed: mean_delay of video from end to end should be below 5 ms")
	Expect(t, strings.Join(Of(d).Summary(), " "), "in 2 of 2 comparisons", "conjectured bound in 1", "Targets: 1 met, 1 missed.")
}

func TestHighlightsAreAtTheHighestLevelThatIsPassed(t *testing.T) {
	highlight := func(values ...float64) string {
		p := Point(nil)
		for i, value := range values {
			p.Rows = append(p.Rows, Row(metrics.Overflow, []string{"idle", "busy"}[i/3], "", float64(1+i%3), value, 0))
		}
		p.Loads = []results.Load{{Node: "idle", Capacity: 1, Rate: 0.1}, {Node: "busy", Capacity: 1, Rate: 0.9}}
		d := Of(Judged(p))
		return strings.Join(d.Highlights(d.Tracks()), " ")
	}
	Expect(t, highlight(0.5, 0, 0, 0.3, 0.2, 0), "(busy; level 2): simulated 0.2")
	Expect(t, highlight(0, 0, 0, 0, 0, 0), "(busy; level 1)")
}

func TestARowCountsOnceHoweverManyFormulasFail(t *testing.T) {
	row := Row(metrics.MeanDelay, "a", "", 0, 1, 0.01, Bound("one", results.Conjectured, 0.1), Bound("two", results.Conjectured, 0.2))
	row.Bounds[0].Own, row.Bounds[1].Own = true, true
	Expect(t, strings.Join(Of(Judged(Point(nil, row))).Checks(), " "), "The simulation exceeds a formula of the scenario's own in 1 row.")
}
