//go:build unix

package main

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/fluidsim/fluidsim/internal/study"
	"github.com/fluidsim/fluidsim/metrics"
	"github.com/fluidsim/fluidsim/results"
	"github.com/fluidsim/fluidsim/scenarios"
	"github.com/fluidsim/fluidsim/sim"
)

// releasedRuns are the folders of testdata/release, each with the shard that was interrupted.
var releasedRuns = map[string]sim.Shard{
	"exact": {Index: 1, Count: 1}, "stepped": {Index: 1, Count: 1}, "stepped-and-exact": {Index: 1, Count: 1},
	"slotted": {Index: 1, Count: 1}, "importance-sampling": {Index: 1, Count: 1}, "quantile": {Index: 1, Count: 1},
	"precision": {Index: 1, Count: 1}, "shards": {Index: 2, Count: 3},
}

func copyReleased(t *testing.T, name string) workspace {
	w := workspace{t, t.TempDir()}
	if err := os.CopyFS(w.dir, os.DirFS(filepath.Join("testdata", "release", name))); err != nil {
		t.Fatal(err)
	}
	return w
}

func TestTheReleasesResultsOpen(t *testing.T) {
	for _, name := range []string{"stepped-and-exact", "importance-sampling"} { // as saved, and as printed
		w := copyReleased(t, name)
		w.run("report", "finished")
		if !strings.Contains(w.read("finished/report.html"), name) {
			t.Errorf("%s has no report", name)
		}
	}
}

func TestTheReleasesRunsContinue(t *testing.T) {
	for name, shard := range releasedRuns {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			w := copyReleased(t, name)
			w.checkSavedWorkIsKept(shard)
			last := []string{"run", "scenario.yaml", "--out=unfinished"}
			if shard.Count > 1 {
				for i := range shard.Count {
					w.runWithoutWarnings(append(last, fmt.Sprintf("--shard=%d/%d", i+1, shard.Count))...)
				}
				last = []string{"merge", "unfinished"}
			}
			got := w.document(w.runWithoutWarnings(last...))
			want := w.document(w.read("finished/results.json"))
			checkAgreement(t, got.Points[0], want.Points[0], strings.Contains(w.read("scenario.yaml"), "replications:"))
		})
	}
}

// The release's samples put this overflow near 2e-8. The large flow alone gives 8.59e-7.
func TestTheReleasesSamplesAreDroppedWhereTheyMissedACause(t *testing.T) {
	w := copyReleased(t, "missed-burst")
	point := w.document(w.runWithoutWarnings("run", "scenario.yaml", "--out=unfinished")).Points[0]
	row, _ := point.Row(metrics.Key{Metric: metrics.Overflow, Node: "q", Level: 4.5})
	if math.Abs(float64(row.Value)/8.62e-7-1) > 0.05 || !point.Run.Complete || !strings.Contains(w.read("unfinished/results.json"), "were left out") {
		t.Errorf("got %+v from %+v", row, point.Run)
	}
}

func TestTheReleasesFinishedShardsAreSampledAgainWhereTheyMissedACause(t *testing.T) {
	w := copyReleased(t, "missed-burst-shards")
	point := w.document(w.runWithoutWarnings("merge", "unfinished")).Points[0]
	row, _ := point.Row(metrics.Key{Metric: metrics.Overflow, Node: "q", Level: 4.5})
	if !(math.Abs(float64(row.Value)/8.62e-7-1) < 0.07) || !point.Run.Complete || !strings.Contains(w.read("unfinished/results.json"), "were left out") {
		t.Errorf("got %+v from %+v", row, point.Run)
	}
}

// The release's third shard has not begun. It must not run pilots, which now choose differently.
func TestTheReleasesChoicesPassToANewShard(t *testing.T) {
	w := copyReleased(t, "shards")
	const file = "unfinished/progress/shard-%d/point-1.json"
	for shard := 1; shard <= 2; shard++ { // a choice that no pilot would make
		w.editChoices(fmt.Sprintf(file, shard), func(choices map[string]any) { choices["warmup"] = 0.125 })
	}
	w.run("run", "scenario.yaml", "--out=unfinished", "--shard=3/3")
	w.editChoices(fmt.Sprintf(file, 3), func(choices map[string]any) {
		if choices["warmup"] != 0.125 {
			t.Errorf("the new shard chose %v", choices)
		}
	})
}

// The release read times.csv rightly, and took the rates of rates.csv for bytes.
func TestTheReleasesReplaysGoOnOnlyWithTheSameRecords(t *testing.T) {
	w := copyReleased(t, "traces")
	w.run("run", "times.yaml", "--out=times")
	saved := w.read("rates/results.json")
	w.finish(w.start("fluidsim", "run", "rates.yaml", "--out=rates"), 2, "read it differently, and sums from other records cannot be mixed; use another folder")
	w.finish(w.start("fluidsim", "merge", "rates"), 2, "run it again in another folder")
	if w.run("report", "rates"); w.read("rates/results.json") != saved || w.read("rates/report.html") == "" {
		t.Error("the release's results have changed, or have no report")
	}
}

// runWithoutWarnings gives the saved results. Work that is redone comes with a warning.
func (w workspace) runWithoutWarnings(args ...string) string {
	w.Helper()
	p := w.start("fluidsim", append(args, "--quiet")...)
	if w.finish(p, 0, ""); p.stderr.Len() > 0 {
		w.Errorf("%q: %s", args, &p.stderr)
	}
	return w.read("unfinished/results.json")
}

// checkSavedWorkIsKept watches the start of the work, since replications that were
// redone would give the same values in the end.
func (w workspace) checkSavedWorkIsKept(shard sim.Shard) {
	saved := w.savedReplications(shard.Index)
	scenario, err := scenarios.Load(filepath.Join(w.dir, "scenario.yaml"), nil)
	if err != nil {
		w.Fatal(err)
	}
	ctx, stop := context.WithCancel(w.Context())
	defer stop()
	var done []int
	s := &study.Study{Scenario: scenario, Observe: func(at study.Progress) {
		if done = append(done, at.Done); len(done) == 2 {
			stop()
		}
	}}
	defer s.Close()
	if _, err = s.Claim(ctx, filepath.Join(w.dir, "unfinished"), shard.Count, false); err == nil {
		err = s.RunShard(ctx, shard)
	}
	if err != nil && !errors.Is(err, context.Canceled) {
		w.Fatal(err)
	}
	if len(done) < 2 || done[0] != saved || done[1] <= saved {
		w.Errorf("%d replications were saved, and the run counted %v", saved, done)
	}
}

// savedReplications reads format 1 without the program's help.
func (w workspace) savedReplications(shard int) (total int) {
	var file struct {
		Content struct {
			Done  bool
			State []byte
		}
	}
	var state struct{ Parts []struct{ Replications int } }
	err := json.Unmarshal([]byte(w.read(fmt.Sprintf("unfinished/progress/shard-%d/point-1.json", shard))), &file)
	if err = errors.Join(err, json.Unmarshal(file.Content.State, &state)); err != nil {
		w.Fatal(err)
	}
	for _, part := range state.Parts {
		total += part.Replications
	}
	if file.Content.Done || total == 0 {
		w.Fatal("the saved run is not both begun and unfinished")
	}
	return total
}

// checkAgreement compares values only: later versions may improve the intervals and add rows.
func checkAgreement(t *testing.T, got, want results.Point, fixedReplications bool) {
	if !got.Run.Complete || got.Run.Engine != want.Run.Engine || fixedReplications && got.Run.Replications != want.Run.Replications {
		t.Errorf("the run was %+v, and the release's %+v", got.Run, want.Run)
	}
	for _, old := range want.Rows {
		// The same replications differ only by rounding. Otherwise the run may stop
		// elsewhere, and the width of the release's interval is four standard errors.
		tolerance := 1e-9 * math.Abs(float64(old.Value))
		if !fixedReplications {
			tolerance += float64(old.High - old.Low)
		}
		row, found := got.Row(old.Key())
		if !found || !(math.Abs(float64(row.Value-old.Value)) <= tolerance) {
			t.Errorf("%+v is %v, and the release gave %v", old.Key(), row.Value, old.Value)
		}
	}
}

// The limit of the release's plan grows with the budget, and must not shrink below what is done.
func TestTheReleasesRunsGoOnUnderALargerBudgetAndStayReadable(t *testing.T) {
	w := copyReleased(t, "precision")
	w.editChoices("unfinished/progress/shard-1/point-1.json", func(choices map[string]any) {
		choices["budgets"] = []any{map[string]int{"first": 256, "limit": 16384}}
	})
	scenario, err := scenarios.Load(filepath.Join(w.dir, "scenario.yaml"), nil)
	if err != nil {
		t.Fatal(err)
	}
	var file struct{ Content struct{ State []byte } }
	if err := json.Unmarshal([]byte(w.read("unfinished/progress/shard-1/point-1.json")), &file); err != nil {
		t.Fatal(err)
	}
	// A round beyond the limit of the default budget.
	saved, point := bytes.Replace(file.Content.State, []byte(`"parts":[{"blocks":128,"goal":814`), []byte(`"budget":600,"parts":[{"blocks":2000,"goal":2000`), 1), scenario.Points[0]
	if bytes.Equal(saved, file.Content.State) {
		t.Fatalf("nothing was replaced in %s", saved)
	}
	for range 2 {
		_, state, err := sim.Resume(point.Network, point.Request, study.Settings{}.Options(point.Run), saved)
		if err != nil {
			t.Fatal(err)
		}
		saved, _ = state.MarshalBinary()
	}
}
