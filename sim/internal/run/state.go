package run

import (
	"cmp"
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

// format is the version of the saved form of a State.
const format = 1

// State is the progress of a plan, or of one shard of it. Its exported fields are its saved form.
type State struct {
	Format int `json:"format"`
	Identity
	Shard Shard      `json:"shard"`
	Plan  *tune.Plan `json:"choices"`
	Parts []Progress `json:"parts"`

	problem *tune.Problem
	parts   []*part
}

// Progress is that of one part.
type Progress struct {
	// Blocks counts the shard's blocks that are done, and Goal those of the present round.
	Blocks       int           `json:"blocks"`
	Goal         int           `json:"goal"`
	Replications int           `json:"replications"`
	Done         bool          `json:"done"`
	Tallies      []tally.Ratio `json:"tallies"`
}

func (p *Progress) take(tallies []tally.Ratio, replications int) {
	for i := range tallies {
		p.Tallies[i].Merge(&tallies[i])
	}
	p.Replications += replications
}

// Start is the state of a shard before any work. The zero Shard is the whole job.
func Start(p *tune.Problem, plan *tune.Plan, shard Shard) *State {
	s := &State{Format: format, Identity: identify(p), Shard: cmp.Or(shard, Shard{1, 1}), Plan: plan, problem: p, parts: partsOf(p, plan)}
	for i, part := range s.parts {
		// However many shards there are, each needs enough replications to judge its precision.
		goal := min(s.limit(i), max(s.Shard.blocks(plan.Budgets[i].First, part.width), threshold.LeastFirstRound/part.width))
		s.Parts = append(s.Parts, Progress{Goal: goal, Done: goal == 0, Tallies: make([]tally.Ratio, part.tallies)})
	}
	return s
}

// limit is the most blocks of part i that the shard may run.
func (s *State) limit(i int) int { return s.Shard.blocks(s.Plan.Budgets[i].Limit, s.parts[i].width) }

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
