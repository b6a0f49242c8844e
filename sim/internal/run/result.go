package run

import "github.com/fluidsim/fluidsim/sim/internal/estimate"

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

// Reached is the width of the widest row that holds up the run, and the share of the work that seems done.
func (s *State) Reached() (precision, fraction float64) {
	_, precision = s.shortRows()
	done, goal := s.Progress()
	fraction = float64(done) / float64(max(1, goal))
	if s.problem.Replications == 0 && precision > 0 {
		near := s.problem.Precision / precision
		fraction = min(fraction, float64(s.Shard.Count)*near*near)
	}
	return precision, min(1, max(fraction, s.Spent()*float64(s.Shard.Count)/s.allowed()))
}

// Pairs counts the replications that ran on both a coarse model and the exact engine.
func (s *State) Pairs() int {
	if s.parts[0].every == 0 {
		return 0
	}
	return (s.Parts[0].Replications + s.parts[0].every - 1) / s.parts[0].every
}
