package run

import (
	"fmt"
	"math"
	"strings"

	"github.com/fluidsim/fluidsim/metrics"
	"github.com/fluidsim/fluidsim/sim/internal/estimate"
)

// Estimates follow the keys. They can be had from any state, finished or not.
func (s *State) Estimates() []estimate.Estimate {
	all := make([]estimate.Estimate, len(s.problem.Keys))
	for i, part := range s.parts {
		for _, r := range part.rows {
			all[r.Index] = r.Estimate(s.Parts[i].Tallies)
		}
	}
	return all
}

// UsesKernels reports whether any replication runs in steps.
func (s *State) UsesKernels() bool { return s.parts[0].stepped }

// Shortfalls has a sentence for each finished part that fell short of the precision.
func (s *State) Shortfalls() (sentences []string) {
	for i, part := range s.parts {
		progress := &s.Parts[i]
		if !progress.Done || s.problem.Replications > 0 || s.Plan.Deterministic || s.Shard.Count > 1 {
			continue
		}
		widest, key := 0.0, metrics.Key{}
		for _, r := range part.rows {
			if width := s.width(r, progress.Tallies); width > widest {
				widest, key = width, r.Key
			}
		}
		if widest > s.problem.Precision {
			sentences = append(sentences, shortfall(key, widest, s.problem.Precision, progress.Replications))
		}
	}
	return sentences
}

func shortfall(key metrics.Key, reached, wanted float64, replications int) string {
	name := []string{string(key.Metric)}
	if key.Metric.LevelDimension() != metrics.None {
		name = append(name, fmt.Sprintf("(%g)", key.Level))
	}
	if key.Flow != "" {
		name = append(name, fmt.Sprintf("of %q", key.Flow))
	}
	if key.Node != "" {
		name = append(name, fmt.Sprintf("at %q", key.Node))
	}
	return fmt.Sprintf("Stopped after %d replications with %s at ±%.4g%%, short of ±%.3g%%; raise max_replications, or ask for less precision.",
		replications, strings.Join(name, " "), math.Ceil(1e4*reached/wanted)*wanted/100, 100*wanted)
}
