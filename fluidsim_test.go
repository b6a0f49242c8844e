package fluidsim_test

import (
	"context"
	"errors"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/fluidsim/fluidsim"
	"github.com/fluidsim/fluidsim/scenarios"
	"github.com/fluidsim/fluidsim/sim"
)

func parse(t *testing.T, set scenarios.Overrides) *scenarios.Scenario {
	t.Helper()
	scenario, err := scenarios.Parse("uplink.yaml", []byte("params: {n: 20}"+strings.Replace(uplink, "count: 20", "count: n", 1)), set)
	if err != nil {
		t.Fatal(err)
	}
	return scenario
}

func TestRunRefusesWhatItCannotHonour(t *testing.T) {
	for _, options := range []fluidsim.Options{{Precision: -1}, {Replications: -1}, {Workers: -1}, {Engine: "fast"}} {
		if doc, err := fluidsim.Run(t.Context(), parse(t, nil), options); doc != nil || !errors.As(err, new(*sim.OptionError)) {
			t.Errorf("%+v: got %v", options, err)
		}
	}
	for _, empty := range []*scenarios.Scenario{nil, {}} {
		_, notRun := fluidsim.Run(t.Context(), empty, fluidsim.Options{})
		_, notBounded := fluidsim.Bounds(t.Context(), empty)
		if notRun == nil || notBounded == nil {
			t.Errorf("without points: %v, %v", notRun, notBounded)
		}
	}
}

func TestADeadlineGivesTheRowsSoFar(t *testing.T) {
	ctx, cancel := context.WithTimeout(t.Context(), 0)
	defer cancel()
	doc, err := fluidsim.Run(ctx, parse(t, nil), fluidsim.Options{Dir: t.TempDir()})
	if !errors.Is(err, context.DeadlineExceeded) || doc == nil || doc.Points[0].Run.Complete {
		t.Errorf("got %+v, %v", doc, err)
	}
}

func TestAFolderKnowsTheOverridesOfItsStudy(t *testing.T) {
	options := fluidsim.Options{Replications: 32, Dir: t.TempDir()}
	if _, err := fluidsim.Run(t.Context(), parse(t, scenarios.Overrides{"n": "5"}), options); err != nil {
		t.Fatal(err)
	}
	if _, err := fluidsim.Run(t.Context(), parse(t, nil), options); err == nil || !strings.Contains(err.Error(), "different study") {
		t.Errorf("with another count: %v", err)
	}
}

func TestTheReportSaysHowToRepeatTheRun(t *testing.T) {
	doc, err := fluidsim.Run(t.Context(), parse(t, scenarios.Overrides{"n": "5"}), fluidsim.Options{Replications: 32, Report: true})
	if err != nil || doc.Report.Path == nil {
		t.Fatalf("no sample path: %v", err)
	}
	dir := filepath.Join(t.TempDir(), "new")
	if err := fluidsim.WriteReport(dir, doc, fluidsim.ReportOptions{}); err != nil {
		t.Fatal(err)
	}
	const command = "fluidsim run uplink.yaml --set n=5 --replications 32"
	if page, err := os.ReadFile(filepath.Join(dir, "report.html")); !strings.Contains(string(page), command) {
		t.Errorf("no %q in the report: %v", command, err)
	}
}
