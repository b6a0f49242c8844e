package study

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"math"
	"testing"

	"github.com/fluidsim/fluidsim/metrics"
	"github.com/fluidsim/fluidsim/results"
	"github.com/fluidsim/fluidsim/scenarios"
	"github.com/fluidsim/fluidsim/sim"
)

// exact has the mean delay 5.80858, by the closed form for exponential silences.
const exact = `
nodes: [{name: a, capacity: 1}]
flows:
  - {name: small, count: 5, path: [a], source: exp-off, sigma: 1, rho: 0.07, peak: 1.01}
  - {name: large, count: 5, path: [a], source: exp-off, sigma: 10, rho: 0.07, peak: 1.01}
`

const periodic = `
nodes: [{name: a, capacity: 1}]
flows: [{name: f, count: 10, path: [a], sigma: 1, rho: 0.06, peak: 2}]
measure: {overflow: [1, 2], delay_tail: [1], max_delay: true}
`

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func newStudy(text string, settings Settings) *Study {
	return &Study{Scenario: must(scenarios.Parse("s.yaml", []byte(text), nil)), Settings: settings}
}

func asJSON(doc *results.Document) string {
	var text bytes.Buffer
	must(0, doc.WriteJSON(&text))
	return text.String()
}

func inShards(t *testing.T, text string, settings Settings, shards int) *results.Document {
	s := newStudy(text, settings)
	folder := must(s.Claim(t.Context(), t.TempDir(), shards, false))
	defer folder.Close()
	for shard := shards; shard >= 1; shard-- {
		must(0, s.RunShard(t.Context(), sim.Shard{Index: shard, Count: shards}))
	}
	return must(must(Restore(folder)).Merge(t.Context()))
}

func TestShardsOfOnePointMergeToTheSameBits(t *testing.T) {
	for _, engine := range []string{"stepped", "exact"} {
		settings := Settings{Replications: 203, Engine: engine}
		want := asJSON(must(newStudy(periodic, settings).Run(t.Context())))
		for _, shards := range []int{1, 3, 16} {
			t.Run(fmt.Sprint(engine, shards), func(t *testing.T) {
				if got := asJSON(inShards(t, periodic, settings, shards)); got != want {
					t.Errorf("merged:\n%s\nsingle:\n%s", got, want)
				}
			})
		}
	}
}

func TestShardsTogetherMeetThePrecision(t *testing.T) {
	point := inShards(t, exact, Settings{Precision: 0.02}, 3).Points[0]
	row, _ := point.Row(metrics.Key{Metric: metrics.MeanDelay, Node: "a"})
	halfWidth := float64(row.High-row.Low) / 2
	if !point.Run.Complete || halfWidth > 0.02*float64(row.Value) || math.Abs(float64(row.Value)-5.80858) > 2*halfWidth+row.StepError {
		t.Errorf("%+v\n%+v", point.Run, row)
	}
}

func TestAPointContinuesFromItsLastSave(t *testing.T) {
	settings, dir := Settings{Precision: 0.02}, t.TempDir()
	want := asJSON(must(newStudy(periodic, settings).Run(t.Context())))
	for attempt, reached := 1, 0; ; attempt++ {
		ctx, interrupt := context.WithCancel(t.Context())
		s := newStudy(periodic, settings)
		s.Observe = func(at Progress) {
			if at.Done < reached {
				t.Fatalf("attempt %d is at %d replications, after %d", attempt, at.Done, reached)
			}
			if at.Done > reached {
				reached = at.Done
				interrupt()
			}
		}
		folder := must(s.Claim(ctx, dir, 1, false))
		doc, err := s.Run(ctx)
		folder.Close()
		interrupt()
		if !errors.Is(err, context.Canceled) {
			if got := asJSON(must(doc, err)); got != want || attempt == 1 {
				t.Errorf("after %d attempts:\n%s\nundisturbed:\n%s", attempt, got, want)
			}
			return
		}
	}
}

// This is what submit asks, and then the jobs that it starts.
func TestALargerBudgetReopensFinishedShards(t *testing.T) {
	dir, replications := t.TempDir(), 0
	for _, budget := range []float64{0.01, 0.05} {
		s := newStudy(periodic, Settings{Precision: 1e-5, Engine: "exact", Budget: budget})
		folder := must(s.Claim(t.Context(), dir, 2, false))
		if missing := must(s.Unfinished(folder, func(string) {})); len(missing) != 2 {
			t.Fatalf("with %g s, the shards %v have work", budget, missing)
		}
		for shard := range 2 {
			must(0, s.RunShard(t.Context(), sim.Shard{Index: shard + 1, Count: 2}))
		}
		missing, run := must(s.Unfinished(folder, func(string) {})), must(must(Restore(folder)).Merge(t.Context())).Points[0].Run
		if len(missing) > 0 || run.Replications <= 3*replications {
			t.Errorf("%g s leave the shards %v, and %d replications after %d", budget, missing, run.Replications, replications)
		}
		replications = run.Replications
		s.Close()
	}
}
