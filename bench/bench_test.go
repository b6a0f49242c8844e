package main

import (
	"encoding/json"
	"math"
	"runtime"
	"slices"
	"testing"

	"github.com/fluidsim/fluidsim/scenarios"
	"github.com/fluidsim/fluidsim/sim"
)

func parse(tb testing.TB, w workload) scenarios.Point {
	tb.Helper()
	text, err := json.Marshal(w)
	if err != nil {
		tb.Fatal(err)
	}
	scenario, err := scenarios.Parse(w.Name, text, nil)
	if err != nil {
		tb.Fatal(err)
	}
	return scenario.Points[0]
}

func TestWorkloadsAreValidScenarios(t *testing.T) {
	workloads := slices.Concat(speedWorkloads(), memoryWorkloads(), stepWorkloads())
	for _, g := range growths {
		workloads = append(workloads, g.at(1), g.at(100))
	}
	for _, w := range gridWorkloads() {
		for _, peak := range gridPeaks {
			workloads = append(workloads, w.peaked(peak))
		}
	}
	for _, w := range workloads {
		// A setting that got lost would be chosen automatically, and change the work.
		run := parse(t, w).Run
		if run.Replications != w.Run.Replications || run.Horizon != w.Run.Horizon || *run.Warmup != w.Run.Warmup {
			t.Errorf("%s: %+v was read as %+v", w.Name, w.Run, run)
		}
	}
}

func TestDifferenceIsTheLargestAndHidesNoMissingRow(t *testing.T) {
	delays := func(values ...float64) (o outcome) {
		for i, value := range values {
			o.Rows = append(o.Rows, row{key{Metric: "mean_delay", Node: nodeName(i)}, value, 0, 0})
		}
		return o
	}
	if d := delays(5, 2, 4).difference(delays(4, 4, 4), "mean_delay"); d != -0.5 {
		t.Errorf("the difference is %g, want -0.5", d)
	}
	if d := delays(4).difference(delays(4, 4), "mean_delay"); !math.IsNaN(d) {
		t.Errorf("with a row missing, the difference is %g", d)
	}
}

func TestTheUsersNetworksAreValidScenarios(t *testing.T) {
	for _, name := range usersNetworks {
		text, err := networkFile(name)
		if err == nil {
			_, err = scenarios.Parse(name, text, nil)
		}
		if err != nil {
			t.Error(err)
		}
	}
}

func TestTheTimeToAnAnswerFollowsTheMedianWidth(t *testing.T) {
	o := outcome{usage: usage{cpu: 3}}
	for _, half := range []float64{0.5, 2, 40} {
		o.Rows = append(o.Rows, row{key{Metric: "loss"}, 100, 100 - half, 100 + half})
	}
	if got := o.timesToAnswer()["loss"]; math.Abs(got-12) > 1e-9 {
		t.Errorf("±2%% in 3 s gives ±1%% in %g s, want 12", got)
	}
}

// eachEngine runs a benchmark on the main workloads, with either engine and one worker.
func eachEngine(b *testing.B, measure func(b *testing.B, prepare func(replications int) *sim.Job)) {
	for _, w := range []workload{ingress, crowd, random, tandem} {
		point := parse(b, w)
		for _, engine := range []string{"stepped", "exact"} {
			b.Run(w.Name+"/"+engine, func(b *testing.B) {
				measure(b, func(replications int) *sim.Job {
					job, err := sim.Prepare(b.Context(), point.Network, point.Request, sim.Options{
						Replications: replications, Warmup: point.Run.Warmup, Horizon: point.Run.Horizon, Engine: engine, Workers: 1,
					})
					if err != nil {
						b.Fatal(err)
					}
					return job
				})
			})
		}
	}
}

// BenchmarkPrepare is the fixed cost of a run: its pilots.
func BenchmarkPrepare(b *testing.B) {
	eachEngine(b, func(b *testing.B, prepare func(int) *sim.Job) {
		b.ReportAllocs()
		for b.Loop() {
			prepare(1024)
		}
	})
}

// BenchmarkReplication has one replication for an operation. Its allocations are those
// of the steady state: a run of twice the length, less the run that is timed.
func BenchmarkReplication(b *testing.B) {
	eachEngine(b, func(b *testing.B, prepare func(int) *sim.Job) {
		timed, double := prepare(b.N), prepare(2*b.N)
		b.ResetTimer()
		first := allocations(b, timed)
		b.StopTimer()
		b.ReportMetric(max(allocations(b, double)-first, 0)/float64(b.N), "allocs/replication")
	})
}

func allocations(b *testing.B, job *sim.Job) float64 {
	var before, after runtime.MemStats
	runtime.ReadMemStats(&before)
	if err := job.Run(b.Context(), job.Start(sim.Shard{}), nil); err != nil {
		b.Fatal(err)
	}
	runtime.ReadMemStats(&after)
	return float64(after.Mallocs - before.Mallocs)
}
