package figures

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/fluidsim/fluidsim/internal/output/chart"
	"github.com/fluidsim/fluidsim/internal/study"
	"github.com/fluidsim/fluidsim/results"
	"github.com/fluidsim/fluidsim/scenarios"
	"github.com/fluidsim/fluidsim/sim"
)

const yes, no = BorneOut, NotBorneOut

// verdicts are those that the gallery reports, claim by claim.
var verdicts = map[string][]Verdict{
	"extremal-1": {yes},
	"extremal-2": {yes},
	"extremal-3": {yes, yes},
	"extremal-4": {yes, yes},
	"extremal-5": {yes, no},
	"network-1":  {yes, yes},
	"network-2":  {yes, yes},
	"network-5":  {yes, yes},
	"overflow-1": {yes, no},
	"overflow-2": {no, no, yes},
	"packet-3":   {yes},
	"packet-4":   {yes},
	"packet-5":   {yes, yes},
	"packet-6":   {yes},
	"sbb-2":      {yes, no, yes},
	"sbb-3":      {yes},
}

var full = flag.Bool("full", false, "judge the claims at the scenarios' own precision")

// settings are coarser than the scenarios', to be quick, and still settle every claim.
func settings(id string) study.Settings {
	switch {
	case *full:
		return study.Settings{}
	case id == "extremal-3": // whose claim is about differences of 1%
		return study.Settings{Precision: 0.003}
	case id == "sbb-2":
		return study.Settings{Replications: 1024}
	case strings.HasPrefix(id, "overflow"):
		return study.Settings{Precision: 0.08}
	}
	return study.Settings{Precision: 0.02}
}

func TestClaims(t *testing.T) {
	if len(All()) != len(verdicts) {
		t.Errorf("%d figures, want %d", len(All()), len(verdicts))
	}
	for _, d := range All() {
		t.Run(d.ID, func(t *testing.T) {
			figure, err := d.Compute(context.Background(), nil, settings(d.ID), nil)
			if err != nil {
				t.Fatal(err)
			}
			if !slices.EqualFunc(figure.Claims, verdicts[d.ID], func(c Claim, want Verdict) bool { return c.Verdict == want }) {
				t.Errorf("got %v\nwant %v", figure.Claims, verdicts[d.ID])
			}
			for _, panel := range figure.Chart.Panels {
				for _, series := range panel.Series {
					notFinite := func(p chart.Point) bool { return math.IsNaN(p.X+p.Y) || math.IsInf(p.X+p.Y, 0) }
					if len(series.Points) == 0 || slices.ContainsFunc(series.Points, notFinite) {
						t.Errorf("%s has gaps: %v", series.Label, series.Points)
					}
				}
			}
		})
	}
}

// Poisson batches of size σ wait σ/(2c(1 − load)) on average, by Pollaczek and Khinchine.
func TestASetParameterRedrawsTheFigureAndJudgesNothing(t *testing.T) {
	d := All()[slices.IndexFunc(All(), func(d Definition) bool { return d.ID == "extremal-4" })]
	for sigma, judged := range map[float64]bool{10: true, 30: false} {
		figure, err := d.Compute(t.Context(), scenarios.Overrides{"sigma": fmt.Sprint(sigma)}, settings(d.ID), nil)
		if err != nil {
			t.Fatal(err)
		}
		if p := figure.Chart.Panels[0].Series[0].Points[40]; math.Abs(p.Y*2*(1-p.X)/sigma-1) > 1e-9 {
			t.Errorf("σ = %g: the Poisson curve passes through %+v", sigma, p)
		}
		if len(figure.Claims) > 0 != judged || !strings.Contains(figure.Caption, fmt.Sprintf("σ = %g,", sigma)) {
			t.Errorf("σ = %g: %d claims are judged, under the caption %q", sigma, len(figure.Claims), figure.Caption)
		}
	}
}

func TestAnyValueOfAParameterGivesAFigureOrAnError(t *testing.T) {
	if !*full {
		t.Skip("it takes a minute; -full runs it")
	}
	for _, d := range All() {
		for _, name := range d.Params() {
			for _, value := range []string{"0", "0.02", "0.5", "1", "6", "100"} {
				figure, err := d.Compute(t.Context(), scenarios.Overrides{name: value}, study.Settings{Precision: 0.3, Budget: 0.05}, nil)
				if err == nil {
					_, err = figure.Chart.Render(chart.SVG)
				}
				if err != nil && !errors.Is(err, ErrOutOfRange) && !errors.As(err, new(scenarios.Errors)) && !errors.As(err, new(*sim.OptionError)) {
					t.Errorf("%s with %s = %s: %v", d.ID, name, value, err)
				}
			}
		}
	}
}

func TestEveryFigureScenarioIsUsed(t *testing.T) {
	for _, shipped := range scenarios.List() {
		if used := slices.ContainsFunc(All(), func(d Definition) bool { return slices.Contains(d.Scenarios, shipped.Name) }); used != shipped.Figure {
			t.Errorf("%s: used %t, listed as a figure %t", shipped.Name, used, shipped.Figure)
		}
	}
}

func TestAWideIntervalSettlesNothing(t *testing.T) {
	s := sample{Row: results.Row{Value: 10, Low: 9, High: 11}}
	for limits, want := range map[[2]float64]Verdict{{8, 12}: BorneOut, {9.5, 12}: Unresolved, {10.9, 12}: Unresolved, {11.5, 12}: NotBorneOut} {
		if got := s.between(limits[0], limits[1]); got != want {
			t.Errorf("between %v: %v, want %v", limits, got, want)
		}
	}
	s.Low, s.High, s.Bounds = 2, 18, []results.Bound{{Name: "low", Value: 5, Verdict: results.Tight}}
	if got := (track{samples: []sample{s}}).staysBelow("low"); got != Unresolved {
		t.Errorf("a bound inside a wide interval: %v", got)
	}
}

func TestAnInterruptedFigureIsNotDrawn(t *testing.T) {
	ctx, cancel := context.WithCancel(context.Background())
	cancel()
	if figure, err := All()[0].Compute(ctx, nil, study.Settings{}, nil); figure != nil || !errors.Is(err, context.Canceled) {
		t.Errorf("got %v, %v", figure, err)
	}
}
