package worst

import (
	"bytes"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/fluidsim/fluidsim"
	"github.com/fluidsim/fluidsim/internal/input/saihu"
	"github.com/fluidsim/fluidsim/metrics"
	"github.com/fluidsim/fluidsim/scenarios"
)

func search(t testing.TB, text string, options Options) *Study {
	t.Helper()
	scenario, err := scenarios.Parse("net.yaml", []byte(text), nil)
	if err != nil {
		t.Fatal(err)
	}
	study, err := Search(t.Context(), scenario, options)
	if err != nil {
		t.Fatal(err)
	}
	return study
}

// With -v this prints the brackets of docs/worst-case.md.
func TestReferenceNetworks(t *testing.T) {
	var total, flows float64
	for network, least := range map[string]float64{"tandem2": 0.85, "tandem4": 0.85, "interleaved5": 0.85, "sinktree7": 0.85, "diamond4": 0.8} {
		imported, err := saihu.ImportFile("../../../../bounds/testdata/networks/"+network+".json", saihu.Options{})
		if err != nil {
			t.Fatal(err)
		}
		for _, b := range search(t, imported.Scenario, Options{}).points[0] {
			t.Logf("%s %s: %.4f to %.4f ms", network, b.path.Name, 1e3*b.witness.Delay, 1e3*b.bound.Value)
			if total, flows = total+b.ratio(), flows+1; b.ratio() < least {
				t.Errorf("%s %s: the witness reaches %.3f of the bound, want %g", network, b.path.Name, b.ratio(), least)
			}
		}
	}
	if t.Logf("mean ratio %.3f", total/flows); flows != 25 || total/flows < 0.94 {
		t.Errorf("%g flows reach %.3f on average", flows, total/flows)
	}
}

const awkward = `
nodes:
  - {name: "up: 1", capacity: 100 Mbit/s, latency: 16 us, propagation: 1 ms, max_packet: 1500 B}
  - {name: "007", capacity: 30 Mbit/s, buffer: 1 MB}
  - {name: "null", capacity: 50 Mbit/s}
flows:
  - {name: ../a, priority: 7, path: ["up: 1", "007"], sigma: 2 kB, rho: 1 Mbit/s, multicast: [{name: "../A", path: ["up: 1", "null"]}]}
  - {name: "b\"é", count: 4, path: ["up: 1", "007"], sigma: 64 kB, rho: 3 Mbit/s, peak: 40 Mbit/s, shape: {sigma: 10 kB, rho: 6 Mbit/s}}
`

func TestSavedWitnessesReplayToTheDelayShown(t *testing.T) {
	study, dir := search(t, awkward, Options{}), t.TempDir()
	saved, err := study.Save(t.Context(), dir, func(string, float64) {})
	if files, _ := os.ReadDir(dir); err != nil || len(saved) != 3 || len(files) != 3*4 {
		t.Fatal(saved, files, err)
	}
	for i, b := range study.points[0] {
		scenario, err := scenarios.Load(saved[i], nil)
		if err != nil || filepath.Dir(saved[i]) != dir || len(scenario.Warnings) > 0 {
			t.Fatal(saved[i], err)
		}
		doc, err := fluidsim.Run(t.Context(), scenario, fluidsim.Options{})
		if err != nil {
			t.Fatal(err)
		}
		replayed := math.NaN()
		for _, row := range doc.Points[0].Rows {
			if row.Metric == metrics.MaxDelay && row.Node == "" && row.Flow == b.path.Name {
				replayed = float64(row.Value)
			}
		}
		if !(math.Abs(replayed-b.witness.Delay) <= 1e-12*replayed) {
			t.Errorf("%s replays to %g, and %g was shown", saved[i], replayed, b.witness.Delay)
		}
	}
}

func TestThePictureCountsInBytesWhereTheScenarioDoes(t *testing.T) {
	study := search(t, awkward, Options{Flows: []string{"../a"}})
	picture, err := study.picture(t.Context(), study.points[0][0])
	if err != nil {
		t.Fatal(err)
	}
	for _, panel := range picture.Panels {
		if panel.Y.Unit != "kB" || math.Abs(panel.Y.Factor-8000) > 1e-6 {
			t.Errorf("%s: %+v", panel.Title, panel.Y)
		}
	}
}

// The urgent flow waits 60 µs as simulated, and 300 µs behind a frame.
func TestATargetIsMetOnlyInBothModels(t *testing.T) {
	for below, want := range map[string]string{"59 us": missed, "100 us": "open", "301 us": "met"} {
		study := search(t, `
nodes: [{name: q, capacity: 50 Mbit/s, max_packet: 1500 B}]
flows:
  - {name: urgent, priority: 1, path: [q], sigma: 375 B, rho: 1 Mbit/s}
  - {name: bulk, path: [q], sigma: 4 kB, rho: 3 Mbit/s}
targets: [{metric: max_delay, flow: urgent, below: `+below+`}]`, Options{})
		if got := study.verdicts(0)[0]; got.word != want || (len(study.Missed()) > 0) != (want == missed) {
			t.Errorf("below %s: %+v, want %s", below, got, want)
		}
	}
}

func TestWorkersChangeNothing(t *testing.T) {
	var one, many bytes.Buffer
	if err := search(t, awkward, Options{Workers: 1}).WriteJSON(&one); err != nil {
		t.Fatal(err)
	}
	if err := search(t, awkward, Options{Workers: 4}).WriteJSON(&many); err != nil || one.String() != many.String() {
		t.Errorf("%v\n%s\n%s", err, &one, &many)
	}
}

// tandem has one flow through all its nodes, and from each node one across two.
func tandem(nodes int) string {
	var names []string
	text := "nodes:\n"
	for i := range nodes {
		names, text = append(names, fmt.Sprint("n", i)), text+fmt.Sprintf("- {name: n%d, capacity: %d, latency: 1}\n", i, 10+i%3)
	}
	text += fmt.Sprintf("flows:\n- {name: through, path: [%s], sigma: 20, rho: 2}\n", strings.Join(names, ", "))
	for i := range nodes {
		text += fmt.Sprintf("- {name: x%d, path: [%s], sigma: %d, rho: 3}\n", i, strings.Join(names[i:min(nodes, i+2)], ", "), 10+i%4*10)
	}
	return text
}

func BenchmarkTenNodesAndElevenFlows(b *testing.B) {
	for b.Loop() {
		search(b, tandem(10), Options{Workers: 1})
	}
}
