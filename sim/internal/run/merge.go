package run

import (
	"errors"
	"fmt"

	"github.com/fluidsim/fluidsim/sim/internal/tune"
)

// Merge joins the finished states of all the shards of a problem, each given once.
func Merge(p *tune.Problem, states []*State) (*State, error) {
	if len(states) == 0 {
		return nil, errors.New("there are no shards to merge")
	}
	ours, seen := identify(p), map[Shard]bool{}
	for _, s := range states {
		name := fmt.Sprintf("shard %d/%d", s.Shard.Index, s.Shard.Count)
		switch {
		case s.Shard.Count != len(states) || s.Shard.Index < 1 || s.Shard.Index > len(states) || seen[s.Shard]:
			return nil, fmt.Errorf("%s is not one of %d different shards", name, len(states))
		case !s.Done() && !s.savedDone:
			return nil, fmt.Errorf("%s is not finished", name)
		case s.Identity != ours:
			return nil, fmt.Errorf("%s was run with other settings", name)
		}
		seen[s.Shard] = true
	}
	if err := checkPlans(states); err != nil {
		return nil, err
	}
	whole := newState(states[0].problem, states[0].Plan, Shard{})
	for _, s := range states {
		for i, p := range s.Parts {
			whole.Parts[i].take(&p)
			whole.Parts[i].Done = true
		}
	}
	return whole, nil
}

// plansDiffer is the error for shards whose sums are not sums of the same thing.
type plansDiffer struct {
	error
	odd []int
}

// OddShards are the fewest shards that must be run again.
func (e plansDiffer) OddShards() []int { return e.odd }

// checkPlans holds each shard to the plan that most of them share.
func checkPlans(states []*State) error {
	usual, sharing := states[0], map[*State]int{}
	for _, s := range states {
		for _, first := range states {
			if s.Plan.Difference(first.Plan) == "" {
				if sharing[first]++; sharing[first] > sharing[usual] {
					usual = first
				}
				break
			}
		}
	}
	var differ plansDiffer
	for _, s := range states {
		if difference := s.Plan.Difference(usual.Plan); difference != "" {
			if differ.odd = append(differ.odd, s.Shard.Index); differ.error == nil {
				differ.error = fmt.Errorf("the pilots of shards %d and %d chose differently (%s), so their sums cannot be added",
					s.Shard.Index, usual.Shard.Index, difference)
			}
		}
	}
	if differ.error == nil {
		return nil
	}
	return differ
}
