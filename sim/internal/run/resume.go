package run

import (
	"encoding/json"
	"errors"
	"fmt"
	"slices"

	"github.com/fluidsim/fluidsim/sim/internal/tally"
	"github.com/fluidsim/fluidsim/sim/internal/tune"
)

var errDamaged = errors.New("the saved state is damaged")

// Resume reads a state that was saved as JSON.
func Resume(p *tune.Problem, saved []byte) (*State, error) {
	s, ours := &State{problem: p}, identify(p)
	if err := json.Unmarshal(saved, s); err != nil {
		return nil, fmt.Errorf("%w: %w", errDamaged, err)
	}
	switch {
	case s.Format > format:
		return nil, fmt.Errorf("the saved state has format %d, and this version reads up to %d", s.Format, format)
	case s.Format < 1 || s.Plan == nil:
		return nil, errDamaged
	case s.Job != ours.Job:
		return nil, errors.New("the saved state belongs to another job")
	case s.Network != "" && s.Network != ours.Network:
		return nil, errors.New("the saved state belongs to another network")
	case !s.Plan.Valid(len(p.Keys)):
		return nil, errDamaged
	}
	if s.Identity, s.parts = ours, partsOf(p, s.Plan); !s.valid() {
		return nil, errDamaged
	}
	return s, nil
}

func (s *State) valid() bool {
	if len(s.Parts) != len(s.parts) || len(s.Plan.Budgets) != len(s.Parts) {
		return false
	}
	for i, p := range s.Parts {
		if len(p.Tallies) != s.parts[i].tallies || s.parts[i].newWorker == nil || p.Blocks < 0 || p.Blocks > p.Goal || p.Goal > s.limit(i) ||
			slices.ContainsFunc(p.Tallies, func(t tally.Ratio) bool { return !t.Valid() }) {
			return false
		}
	}
	return true
}

// Merge joins the finished states of all the shards of a problem, each given once.
func Merge(p *tune.Problem, states []*State) (*State, error) {
	if len(states) == 0 {
		return nil, errors.New("there are no shards to merge")
	}
	whole, seen := Start(states[0].problem, states[0].Plan, Shard{}), map[Shard]bool{}
	ours := identify(p)
	for _, s := range states {
		name := fmt.Sprintf("shard %d/%d", s.Shard.Index, s.Shard.Count)
		switch {
		case s.Shard.Count != len(states) || s.Shard.Index < 1 || s.Shard.Index > len(states) || seen[s.Shard]:
			return nil, fmt.Errorf("%s is not one of %d different shards", name, len(states))
		case !s.Done():
			return nil, fmt.Errorf("%s is not finished", name)
		case s.Identity != ours || !s.Plan.Equal(*whole.Plan):
			return nil, fmt.Errorf("%s was run with other settings than the first", name)
		}
		seen[s.Shard] = true
		for i, p := range s.Parts {
			whole.Parts[i].take(p.Tallies, p.Replications)
			whole.Parts[i].Done, whole.Parts[i].Goal = true, 0
		}
	}
	return whole, nil
}
