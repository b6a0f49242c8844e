package run

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/fluidsim/fluidsim/sim/internal/tally"
	"github.com/fluidsim/fluidsim/sim/internal/threshold"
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
	first := s.Format == 1
	if s.Identity, s.parts = ours, partsOf(p, s.Plan); !s.valid() {
		return nil, errDamaged
	}
	if first {
		s.dropDoubtfulSamples()
	}
	s.savedDone = s.Done()
	s.adoptBudget()
	s.adoptTargets()
	return s, nil
}

// dropDoubtfulSamples forgets what the first release sampled at levels where it could miss
// a cause, since those sums would give a wrong value a narrow interval. Its other sums are
// pooled with the new ones. A state that is finished must stay so, and draws them again at once.
func (s *State) dropDoubtfulSamples() {
	finished, dropped := s.Done(), false
	for i, part := range s.parts {
		if part.sampling == nil || part.sampling.trustsFirstRelease() {
			continue
		}
		s.Parts[i], dropped = Progress{Tallies: make([]tally.Ratio, part.tallies), Done: part.newWorker == nil}, true
		if s.Parts[i].Done {
			continue
		}
		if s.Parts[i].Goal = s.firstGoal(i); finished {
			s.redraw(i)
		}
	}
	if s.Format = format; dropped {
		s.Plan.Warnings = append(s.Plan.Warnings, "Importance samples that an earlier version saved could have missed a rare large burst, and were left out. New ones take their place; if a row is blank or too wide, run the scenario afresh.")
	}
}

// redraw finishes a sampled part, as far as a short wait allows.
func (s *State) redraw(i int) {
	progress, pool := &s.Parts[i], s.newPool(i, s.problem.Workers)
	block := s.parts[i].sampling.samplers[0].Cost() * samplesPerBlock
	most := int(math.Ceil(1e9 * threshold.RedrawSeconds / float64(s.Shard.Count) / block))
	for !progress.Done {
		for progress.Goal = min(progress.Goal, most); progress.Blocks < progress.Goal; {
			_ = pool.runShift(context.Background(), progress, passLength) // samples fail only with their context
		}
		if progress.Done = progress.Blocks >= most; !progress.Done {
			s.nextRound(i)
		}
	}
}

func (s *State) valid() bool {
	if len(s.Parts) != len(s.parts) || len(s.Plan.Quotas) != len(s.Parts) {
		return false
	}
	for i, p := range s.Parts {
		if len(p.Tallies) != s.parts[i].tallies || s.parts[i].newWorker == nil && p.Blocks < p.Goal && s.Format > 1 || p.Blocks < 0 || p.Work < 0 || p.Blocks > p.Goal || p.Goal > s.limit(i) ||
			slices.ContainsFunc(p.Tallies, func(t tally.Ratio) bool { return !t.Valid() }) {
			return false
		}
	}
	return true
}
