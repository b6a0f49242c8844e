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
	case !s.Plan.Valid(len(p.Keys)) || s.Plan.Coarse != nil && !s.Plan.Coarse.Valid(p.Net):
		return nil, errDamaged
	}
	if s.Identity, s.parts = ours, partsOf(p, s.Plan); !s.valid() {
		return nil, errDamaged
	}
	s.adoptBudget()
	s.adoptTargets()
	return s, nil
}

func (s *State) valid() bool {
	if len(s.Parts) != len(s.parts) || len(s.Plan.Quotas) != len(s.Parts) {
		return false
	}
	for i, p := range s.Parts {
		if len(p.Tallies) != s.parts[i].tallies || s.parts[i].newWorker == nil || p.Blocks < 0 || p.Work < 0 || p.Blocks > p.Goal || p.Goal > s.limit(i) ||
			slices.ContainsFunc(p.Tallies, func(t tally.Ratio) bool { return !t.Valid() }) {
			return false
		}
	}
	return true
}
