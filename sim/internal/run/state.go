package run

import (
	"cmp"
	"math"
	"slices"

	"github.com/fluidsim/fluidsim/sim/internal/tally"
	"github.com/fluidsim/fluidsim/sim/internal/threshold"
	"github.com/fluidsim/fluidsim/sim/internal/tune"
)

// Shard is part Index, from 1, of Count.
type Shard struct {
	Index int `json:"index"`
	Count int `json:"count"`
}

// blocks is how many of the blocks that hold the first n replications are the shard's.
func (s Shard) blocks(n, width int) int {
	if s.Index < 1 || s.Index > s.Count {
		return 0
	}
	return ((n-1)/width + 1 + s.Count - s.Index) / s.Count
}

// format is the version of the saved form of a State. Format 1 had limits in place of a budget.
const format = 2

// State is the progress of a plan, or of one shard of it. Its exported fields are its saved form.
type State struct {
	Format int `json:"format"`
	Identity
	Shard Shard      `json:"shard"`
	Plan  *tune.Plan `json:"choices"`
	Parts []Progress `json:"parts"`
	// Budget is Settings.Budget, as it was when the goals were set.
	Budget float64 `json:"budget,omitempty"`
	// Targets is a digest of those that the rounds have pursued.
	Targets string `json:"targets,omitempty"`

	problem *tune.Problem
	parts   []*part
	// savedDone says that the state was finished under the budget and targets that it was saved with.
	savedDone bool
}

// Progress is that of one part.
type Progress struct {
	// Blocks counts the shard's blocks that are done, and Goal those of the present round.
	Blocks       int           `json:"blocks"`
	Goal         int           `json:"goal"`
	Replications int           `json:"replications"`
	Done         bool          `json:"done"`
	Tallies      []tally.Ratio `json:"tallies"`
	// Work is the forecast nanoseconds of the blocks that are done.
	Work int64 `json:"work,omitempty"`
}

// take adds finished work.
func (p *Progress) take(done *Progress) {
	for i := range done.Tallies {
		p.Tallies[i].Merge(&done.Tallies[i])
	}
	p.Replications, p.Work = p.Replications+done.Replications, p.Work+done.Work
}

// newState has no goals yet.
func newState(p *tune.Problem, plan *tune.Plan, shard Shard) *State {
	s := &State{Format: format, Identity: identify(p), Targets: targetsDigest(p), Shard: cmp.Or(shard, Shard{1, 1}), Plan: plan, Budget: p.Budget, problem: p, parts: partsOf(p, plan)}
	for _, part := range s.parts {
		s.Parts = append(s.Parts, Progress{Tallies: make([]tally.Ratio, part.tallies)})
	}
	return s
}

// limit is the most blocks of part i that the shard may run.
func (s *State) limit(i int) int { return s.Shard.blocks(s.cap(i), s.parts[i].width) }

// cap is the most replications of part i, in all shards.
func (s *State) cap(i int) int {
	q := s.Plan.Quotas[i]
	if ofDefault := s.ofFirstRelease() && s.problem.Replications+s.problem.MaxReplications == 0 && !s.Plan.Deterministic; ofDefault {
		// The first release kept to the default budget by this limit alone.
		return q.Limit * int(min(max(math.Ceil(s.Budget/threshold.DefaultBudget), 1), 1<<20))
	}
	return q.Limit
}

// ofFirstRelease reports whether the plan has limits in place of a budget.
func (s *State) ofFirstRelease() bool { return s.Plan.Quotas[0].Seconds == 0 }

// Done reports whether no work is left.
func (s *State) Done() bool {
	return !slices.ContainsFunc(s.Parts, func(p Progress) bool { return !p.Done })
}

// Progress counts the replications done, and those wanted as things stand.
func (s *State) Progress() (done, goal int) {
	for i, p := range s.Parts {
		done += p.Replications
		goal += p.Replications + (p.Goal-p.Blocks)*s.parts[i].width
	}
	return done, goal
}

// firstGoal is the fewest blocks from which a part's precision is judged, however many shards there are.
func (s *State) firstGoal(i int) int {
	width := s.parts[i].width
	return min(s.limit(i), max(s.Shard.blocks(s.Plan.Quotas[i].First, width), threshold.LeastFirstRound*max(1, s.parts[i].every)/width))
}
