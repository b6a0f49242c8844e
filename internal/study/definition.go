package study

import (
	"crypto/sha256"
	"encoding/binary"
	"encoding/hex"
	"encoding/json"
	"fmt"
	"maps"
	"path/filepath"
	"reflect"
	"slices"
	"strings"

	"github.com/fluidsim/fluidsim/internal/study/store"
	"github.com/fluidsim/fluidsim/scenarios"
	"github.com/fluidsim/fluidsim/sources"
)

// definition is a study as a folder holds it. It keeps the scenario's text and
// not a digest of what was read, so that any later version can compare studies.
type definition struct {
	// File is an absolute path, from which trace files are found.
	File     string              `json:"file"`
	Source   string              `json:"source"`
	Set      scenarios.Overrides `json:"set,omitempty"`
	Settings Settings            `json:"settings"`
	// Traces is a digest of the records of all traces.
	Traces string `json:"traces,omitempty"`
}

func (s *Study) definition() definition {
	return definition{Source: s.Scenario.Source, Set: s.Scenario.Set, Settings: s.Settings, Traces: traceDigest(s.Scenario)}
}

// manifest gives the same ID on every machine and under every budget, so that shards can be copied together.
func (s *Study) manifest(d definition, shards int) (store.Manifest, error) {
	anyBudget := d
	anyBudget.Settings.Budget = 0
	portable, err := json.Marshal(anyBudget)
	if err != nil {
		return store.Manifest{}, err
	}
	id := sha256.Sum256(fmt.Appendf(portable, "/%d", shards))
	if d.File, err = filepath.Abs(s.Scenario.File); err != nil {
		return store.Manifest{}, err
	}
	data, err := json.Marshal(d)
	return store.Manifest{ID: hex.EncodeToString(id[:16]), Points: len(s.Scenario.Points), Shards: shards, Definition: data}, err
}

// tracesDiffer has two causes, which a digest cannot tell apart.
const tracesDiffer = "a trace has changed, or an earlier version of fluidsim read it differently, and sums from other records cannot be mixed"

// difference says how a saved study differs from s, whose definition is ours.
// Comments, layout, targets, plots and budgets are no difference.
func (s *Study) difference(ours definition, shards int, manifest store.Manifest) string {
	var theirs definition
	if json.Unmarshal(manifest.Definition, &theirs) != nil {
		return "its definition cannot be read"
	}
	saved := &Study{Scenario: s.Scenario, Settings: theirs.Settings}
	saved.Settings.Kernel, saved.Settings.Workers = s.Settings.Kernel, s.Settings.Workers
	if theirs.Source != ours.Source || !maps.Equal(theirs.Set, ours.Set) {
		var err error
		saved.Scenario, err = scenarios.Parse(s.Scenario.File, []byte(theirs.Source), theirs.Set)
		if err != nil || !slices.EqualFunc(saved.Scenario.Points, s.Scenario.Points, sameModel) {
			return "its scenario or its --set values differ"
		}
	}
	if theirs.Traces != ours.Traces {
		return tracesDiffer
	}
	for point := range s.Scenario.Points {
		was, is := saved.options(point), s.options(point)
		if was.Budget = is.Budget; was.Seed != is.Seed {
			return fmt.Sprintf("its seed is %d", was.Seed)
		} else if !reflect.DeepEqual(was, is) {
			return "its run settings, such as replications, precision or engine, differ"
		}
	}
	switch manifest.Shards {
	case shards:
		return ""
	case 1:
		return "it is not split into shards"
	}
	return fmt.Sprintf("it is split into %d shards", manifest.Shards)
}

func sameModel(a, b scenarios.Point) bool {
	return maps.Equal(a.Params, b.Params) && reflect.DeepEqual(a.Network, b.Network) &&
		slices.Equal(a.Request.Keys(a.Network), b.Request.Keys(b.Network))
}

// ReadsTraces reports whether the scenario needs any file but its own.
func (s *Study) ReadsTraces() bool { return len(traces(s.Scenario)) > 0 }

// traces lists the recordings of a scenario. Points share them, so each is listed once.
func traces(scenario *scenarios.Scenario) []sources.Trace {
	var list []sources.Trace
	seen := map[[2]*float64]bool{}
	for _, point := range scenario.Points {
		for _, flow := range point.Network.Flows {
			if trace, ok := flow.Source.(sources.Trace); ok {
				if key := [2]*float64{&trace.Times[0], &trace.Sizes[0]}; !seen[key] {
					seen[key], list = true, append(list, trace)
				}
			}
		}
	}
	return list
}

// traceDigest depends on the recordings alone, not on how the reader shares them.
func traceDigest(scenario *scenarios.Scenario) string {
	var digests []string
	for _, trace := range traces(scenario) {
		hash := sha256.New()
		for _, column := range [][]float64{trace.Times, trace.Sizes} {
			for chunk := range slices.Chunk(column, 1<<12) {
				_ = binary.Write(hash, binary.LittleEndian, chunk) // a hash never fails
			}
		}
		if trace.Fluid {
			hash.Write([]byte("fluid"))
		}
		if digest := hex.EncodeToString(hash.Sum(nil)[:16]); !slices.Contains(digests, digest) {
			digests = append(digests, digest)
		}
	}
	return strings.Join(digests, " ")
}
