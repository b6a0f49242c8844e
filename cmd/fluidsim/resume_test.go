//go:build unix

package main

import (
	"math/rand/v2"
	"os"
	"slices"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/fluidsim/fluidsim/results"
)

const firstPoint = "d/progress/shard-1/point-1.json"

// endless runs until it is stopped.
var endless = []string{"run", "sweep.yaml", "--replications", "1e12", "--format", "json", "--out", "d"}

func (w workspace) document(text string) *results.Document {
	w.Helper()
	doc, err := results.Read(strings.NewReader(text))
	if err != nil {
		w.Fatalf("%v in %q", err, text)
	}
	return doc
}

func TestKillsAtRandomMomentsChangeNoNumber(t *testing.T) {
	kills := 8
	if os.Getenv("FLUIDSIM_LONG") != "" {
		kills = 300
	}
	for name, goal := range map[string]string{"fixed": "--replications=2000", "precision": "--precision=6%"} {
		t.Run(name, func(t *testing.T) {
			w, random := newWorkspace(t), rand.New(rand.NewPCG(1, 2))
			run := []string{"run", "sweep.yaml", goal, "--format=json", "--quiet", "--out"}
			began := time.Now()
			want := w.run(append(run, "undisturbed")...)
			span := time.Since(began)
			for landed := 0; landed < kills; {
				dir := t.TempDir()
				landed += w.killUntilDone(slices.Concat(run, []string{dir}), want, span, random)
				if saved, _ := os.ReadFile(dir + "/results.json"); string(saved) != w.read("undisturbed/results.json") {
					t.Fatalf("the saved results differ:\n%s", saved)
				}
			}
		})
	}
}

// killUntilDone lets each attempt live a little longer, so that one ends by itself on any machine.
func (w workspace) killUntilDone(args []string, want string, span time.Duration, random *rand.Rand) (kills int) {
	for limit := span / 8; ; limit += limit / 4 {
		p := w.start("fluidsim", append(args, "--workers", []string{"1", "2", "3"}[random.IntN(3)])...)
		timer := time.AfterFunc(time.Duration(random.Int64N(int64(limit))), func() { _ = p.Process.Kill() })
		status := exitStatus(p.Wait())
		timer.Stop()
		if status > 0 || strings.Contains(p.stderr.String(), "damaged") {
			w.Fatalf("after %d kills, exit status %d: %s", kills, status, &p.stderr)
		}
		if status == 0 {
			if p.stdout.String() != want {
				w.Fatalf("after %d kills:\n%s\nundisturbed:\n%s", kills, &p.stdout, want)
			}
			return kills
		}
		kills++
	}
}

func TestInterruptPrintsWhatThereIsAndLosesNothing(t *testing.T) {
	w := newWorkspace(t)
	done, size := 0, 0
	for _, signal := range []os.Signal{os.Interrupt, syscall.SIGTERM} {
		p := w.start("fluidsim", endless...)
		w.awaitChange(firstPoint)
		_ = p.Process.Signal(signal)
		points := w.document(w.finish(p, exitInterrupted, "hours")).Points
		run := points[0].Run
		if run.Complete || run.Replications <= done || !points[0].Rows[0].Value.Present() {
			t.Errorf("after %d replications: %+v, %+v", done, run, points[0].Rows[0])
		}
		if last := points[2]; last.Run.Complete || last.Rows[0].Value.Present() {
			t.Errorf("a point that never began: %+v", last)
		}
		if saved := w.document(w.read("d/results.json")).Points[0].Run; *saved != *run {
			t.Errorf("saved %+v, printed %+v", saved, run)
		}
		if size > 0 && len(w.read(firstPoint)) > size*5/4 {
			t.Errorf("the state grew from %d to %d bytes", size, len(w.read(firstPoint)))
		}
		done, size = run.Replications, len(w.read(firstPoint))
	}
}

func TestASecondProcessLeavesTheFolderAlone(t *testing.T) {
	w := newWorkspace(t)
	first := w.start("fluidsim", endless...)
	w.awaitChange(firstPoint)
	w.finish(w.start("fluidsim", endless...), exitFailed, "in use")
	w.finish(w.start("fluidsim", append(endless, "--seed=2", "--overwrite")...), exitFailed, "in use")
	w.awaitChange(firstPoint)
	_ = first.Process.Kill()
	w.finish(first, -1, "")
	w.run("run", "sweep.yaml", "--replications=50", "--set=n=10", "--out=d", "--overwrite")
}

// A limit on the size of files makes writes fail halfway, as a full disk does.
func TestAFailingWriteLosesNothing(t *testing.T) {
	w := newWorkspace(t)
	const run = "fluidsim run sweep.yaml --replications 500 --format csv --out d"
	want := w.run("run", "sweep.yaml", "--replications=500", "--format=csv")
	for _, blocks := range []string{"0", "2", "16"} {
		w.finish(w.start("sh", "-c", "ulimit -f "+blocks+"; exec "+run), exitFailed, "cannot write")
	}
	p := w.start("sh", "-c", run)
	if got := w.finish(p, 0, ""); got != want || w.read("d/results.csv") != want || strings.Contains(p.stderr.String(), "damaged") {
		t.Errorf("got\n%s%s\nwant\n%s", got, &p.stderr, want)
	}
}

func TestALargerBudgetContinuesARun(t *testing.T) {
	w := newWorkspace(t)
	w.write("plain.yaml", "nodes: [{name: a, capacity: 1}]\nflows: [{name: f, path: [a], source: markov, sigma: 1, rho: 0.5}]\n"+
		"run: {precision: 0.001%, budget: 20 ms, engine: exact}\n")
	run := func(flags ...string) *results.Document {
		return w.document(w.run(append([]string{"run", "plain.yaml", "--format=json", "--out=d"}, flags...)...))
	}
	first, more := run(), run("--budget=0.1s")
	before, after := first.Points[0].Run.Replications, more.Points[0].Run.Replications
	if first.Units || first.Points[0].Run.Complete || after < 4*before {
		t.Errorf("%d replications grew to %d, from %+v", before, after, first)
	}
	if kept := run().Points[0].Run.Replications; kept != after {
		t.Errorf("the smaller budget left %d of %d replications", kept, after)
	}
}
