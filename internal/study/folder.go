package study

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"strings"

	"github.com/fluidsim/fluidsim/internal/output/report"
	"github.com/fluidsim/fluidsim/internal/output/view"
	"github.com/fluidsim/fluidsim/internal/study/store"
	"github.com/fluidsim/fluidsim/results"
	"github.com/fluidsim/fluidsim/scenarios"
	"github.com/fluidsim/fluidsim/sim"
)

// Begin forecasts the CPU time that a shard has left, and claims dir unless that is
// empty. The forecast comes first, so that what the simulator refuses cannot cost a
// folder its old study. The caller closes the study.
func (s *Study) Begin(ctx context.Context, dir string, shard sim.Shard, overwrite bool) (seconds float64, err error) {
	if dir == "" {
		return s.Forecast(ctx)
	}
	folder, err := s.Preview(dir, shard.Count, overwrite)
	if err != nil {
		return 0, err
	}
	if seconds, err = s.forecastRest(ctx, folder, shard.Index); err != nil {
		return 0, err
	}
	_, err = s.Claim(ctx, dir, shard.Count, overwrite)
	return seconds / float64(shard.Count), err
}

// Close lets other studies have the folder, if there is one.
func (s *Study) Close() {
	if s.folder != nil {
		s.folder.Close()
	}
}

// Claim makes dir the folder of the study, split into so many shards. The caller closes it.
func (s *Study) Claim(ctx context.Context, dir string, shards int, overwrite bool) (*store.Folder, error) {
	claim, err := s.claim(shards, overwrite)
	if err != nil {
		return nil, err
	}
	folder, err := claim.Take(ctx, dir)
	if err == nil {
		s.folder, s.overwrite = folder, overwrite
	}
	return folder, err
}

// Preview is what Claim would give, for reading only. It changes nothing.
func (s *Study) Preview(dir string, shards int, overwrite bool) (*store.Folder, error) {
	claim, err := s.claim(shards, overwrite)
	if err != nil {
		return nil, err
	}
	claim.Warn = func(string) {} // Claim will find the same
	return claim.Preview(dir)
}

func (s *Study) claim(shards int, overwrite bool) (store.Claim, error) {
	ours := s.definition()
	manifest, err := s.manifest(ours, shards)
	return store.Claim{
		Manifest: manifest, Overwrite: overwrite, Warn: s.warn,
		Difference: func(saved store.Manifest) string { return s.difference(ours, shards, saved) },
	}, err
}

// Restore sets up the study that a folder holds.
func Restore(folder *store.Folder) (*Study, error) {
	var d definition
	if err := json.Unmarshal(folder.Manifest.Definition, &d); err != nil {
		return nil, fmt.Errorf("the study in %s cannot be read: %w", folder.Dir, err)
	}
	scenario, err := scenarios.Parse(d.File, []byte(d.Source), d.Set)
	const wayOut = "go back to the files and the version that it was run with, or run it again in another folder"
	if err != nil {
		return nil, fmt.Errorf("%w\nThe study in %s cannot be merged; %s", err, folder.Dir, wayOut)
	}
	if traceDigest(scenario) != d.Traces {
		return nil, store.Refusal(fmt.Sprintf("the study of %s in %s cannot be merged: %s; %s", d.File, folder.Dir, tracesDiffer, wayOut))
	}
	return &Study{Scenario: scenario, Settings: d.Settings, folder: folder}, nil
}

// Merge joins the shards in the study's folder, which must all be finished.
func (s *Study) Merge(ctx context.Context) (*results.Document, error) {
	return s.collect(ctx, s.mergePoint)
}

func (s *Study) mergePoint(point int) (*work, error) {
	var job *sim.Job
	states := make([]*sim.State, s.folder.Manifest.Shards)
	for i := range states {
		w, err := s.load(store.Slot{Shard: i + 1, Point: point + 1}, job)
		if err != nil {
			return nil, fmt.Errorf("%w; run --shard %d/%d again", err, i+1, len(states))
		}
		job, states[i] = w.job, w.state
	}
	merged, err := job.Merge(states...)
	if differ, ok := errors.AsType[oddShards](err); ok {
		return nil, s.withWayOut(differ, point)
	}
	if err != nil {
		return nil, err
	}
	return &work{job, merged}, nil
}

// oddShards is the simulator's error for shards whose pilots chose otherwise than most.
type oddShards interface {
	error
	OddShards() []int
}

func (s *Study) withWayOut(differ oddShards, point int) error {
	var files strings.Builder
	for _, shard := range differ.OddShards() {
		files.WriteString("\n  " + s.folder.Path(store.Slot{Shard: shard, Point: point + 1}))
	}
	return fmt.Errorf("%w.\nMove these files away, then run their shards again in this folder, where they take the others' choices:%s", differ, &files)
}

// Publish saves the results, plots and report in the study's folder.
func (s *Study) Publish(ctx context.Context, doc *results.Document) error {
	s.warnOfUndrawnBounds(doc)
	// An interrupted run still gets its report; a second interrupt kills the process.
	ctx = context.WithoutCancel(ctx)
	doc.Report = s.Report(ctx)
	return s.folder.Exclusively(ctx, func() error {
		if err := s.folder.SaveResults(doc); err != nil {
			return err
		}
		return report.Write(s.folder.Dir, view.Of(doc))
	})
}

// Advanced reports whether this process has saved any progress.
func (s *Study) Advanced() bool { return s.advanced }
