package study

import (
	"context"
	"encoding/json"
	"fmt"

	"github.com/fluidsim/fluidsim/internal/study/store"
	"github.com/fluidsim/fluidsim/results"
	"github.com/fluidsim/fluidsim/scenarios"
	"github.com/fluidsim/fluidsim/sim"
)

// Claim makes dir the folder of the study, split into so many shards. The caller closes it.
func (s *Study) Claim(ctx context.Context, dir string, shards int, overwrite bool) (*store.Folder, error) {
	claim, err := s.claim(shards, overwrite)
	if err != nil {
		return nil, err
	}
	s.overwrite = overwrite
	s.folder, err = claim.Take(ctx, dir)
	return s.folder, err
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
	if err != nil {
		return nil, err
	}
	if traceDigest(scenario) != d.Traces {
		return nil, store.Refusal(fmt.Sprintf("a trace of %s has changed since the study in %s was run", d.File, folder.Dir))
	}
	return &Study{Scenario: scenario, Set: d.Set, Settings: d.Settings, folder: folder}, nil
}

// Merge joins the shards in the study's folder, which must all be finished.
func (s *Study) Merge(ctx context.Context) (*results.Document, error) {
	doc, err := s.collect(ctx, s.mergePoint)
	if err != nil {
		return nil, err
	}
	return doc, nil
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
	if err != nil {
		return nil, err
	}
	return &work{job, merged}, nil
}

// Advanced reports whether this process has saved any progress.
func (s *Study) Advanced() bool { return s.advanced }
