package saihu_test

import (
	"encoding/csv"
	"math"
	"os"
	"strconv"
	"strings"
	"testing"

	"github.com/fluidsim/fluidsim/internal/input/saihu"
	"github.com/fluidsim/fluidsim/internal/study"
	"github.com/fluidsim/fluidsim/metrics"
	"github.com/fluidsim/fluidsim/results"
	"github.com/fluidsim/fluidsim/scenarios"
)

// The reference networks are shared with the tests of the worst-case bounds.
const referenceFolder = "../../../bounds/testdata/networks/"

// referenceDelays holds the delay bounds of panco, by network, flow and method.
func referenceDelays(t *testing.T) map[[3]string]float64 {
	t.Helper()
	data, err := os.ReadFile(referenceFolder + "expected.csv")
	if err != nil {
		t.Fatal(err)
	}
	records, err := csv.NewReader(strings.NewReader(string(data))).ReadAll()
	if err != nil {
		t.Fatal(err)
	}
	delays := map[[3]string]float64{}
	for _, record := range records[1:] {
		if delays[[3]string(record)], err = strconv.ParseFloat(record[3], 64); err != nil {
			t.Fatal(err)
		}
	}
	return delays
}

func importAndRun(t *testing.T, network string) results.Point {
	t.Helper()
	imported, err := saihu.ImportFile(referenceFolder+network+".json", saihu.Options{})
	if err != nil || len(imported.Warnings) > 0 {
		t.Fatal(err, imported.Warnings)
	}
	scenario, err := scenarios.Parse(network+".yaml", []byte(imported.Scenario), nil)
	if err != nil {
		t.Fatal(err)
	}
	doc, err := study.Run(t.Context(), scenario, study.Settings{}, nil)
	if err != nil {
		t.Fatal(err)
	}
	return doc.Points[0]
}

func TestReferenceNetworks(t *testing.T) {
	const printedDigits = 1e-6
	reference, flows := referenceDelays(t), 0
	for _, network := range []string{"tandem2", "tandem4", "interleaved5", "sinktree7", "diamond4"} {
		for _, row := range importAndRun(t, network).Rows {
			if row.Metric != metrics.MaxDelay || row.Node != "" {
				continue
			}
			panco := func(method string) float64 { return reference[[3]string{network, row.Flow, method}] }
			simulated, plp, ours := float64(row.Value), panco("plp-shaping"), math.Inf(1)
			for _, bound := range row.Bounds {
				ours = min(ours, float64(bound.Value))
			}
			if !(0 < simulated && simulated <= min(plp, panco("elp-shaping"), ours)*(1+printedDigits)) {
				t.Errorf("%s, %s: simulated %g, PLP %g, our bound %g", network, row.Flow, simulated, plp, ours)
			}
			if theirs := min(panco("tfa-shaping"), panco("sfa"), plp); ours > theirs*(1+printedDigits) {
				t.Errorf("%s, %s: our bound %g is looser than %g", network, row.Flow, ours, theirs)
			}
			flows++
		}
	}
	if methods := 5; flows*methods != len(reference) {
		t.Errorf("%d flows were compared with %d reference values", flows, len(reference))
	}
}
