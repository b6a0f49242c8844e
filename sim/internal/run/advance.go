package run

import (
	"context"
	"time"

	"github.com/fluidsim/fluidsim/sim/internal/tune"
)

// Run works until the state is done, and calls observe after each pass over the parts. If ctx
// ends or observe fails, it returns that error, and the state holds the finished work.
func (s *State) Run(ctx context.Context, workers int, observe func() error) error {
	pools := make([]*pool, len(s.parts))
	for !s.Done() {
		// The parts take turns, so that an interrupted run has something for every row.
		working := s.working()
		for _, i := range working {
			if pools[i] == nil {
				pools[i] = s.newPool(i, workers)
			}
			if err := pools[i].runShift(ctx, &s.Parts[i], passLength/time.Duration(len(working))); err != nil {
				return err
			}
		}
		if len(s.working()) == 0 {
			s.beginRound()
		}
		for i := range pools {
			if s.Parts[i].Done {
				pools[i] = nil // frees its engines
			}
		}
		if err := observe(); err != nil {
			return err
		}
	}
	return nil
}

func (s *State) newPool(i, workers int) *pool {
	return &pool{part: s.parts[i], shard: s.Shard, limit: s.cap(i), seconds: s.Plan.Quotas[i].Seconds, threads: make([]thread, workers)}
}

// passLength is how long the workers run between two looks at the state. Sums are
// exact, so where a shift ends changes no number.
const passLength = 200 * time.Millisecond

// working lists the parts that have yet to reach their goals.
func (s *State) working() (parts []int) {
	for i, p := range s.Parts {
		if !p.Done && p.Blocks < p.Goal {
			parts = append(parts, i)
		}
	}
	return parts
}

// Start is the state of a shard before any work. The zero Shard is the whole job.
func Start(p *tune.Problem, plan *tune.Plan, shard Shard) *State {
	s := newState(p, plan, shard)
	s.beginRound()
	return s
}

// beginRound sets the goals of all parts at once, so that they share the budget alike on any machine.
func (s *State) beginRound() {
	for i := range s.Parts {
		switch progress, first := &s.Parts[i], s.firstGoal(i); {
		case progress.Done || s.parts[i].newWorker == nil:
			progress.Done = true
		case progress.Blocks < first:
			progress.Goal = first
		default:
			s.nextRound(i)
		}
	}
	s.keepToBudget()
}

// adoptBudget continues a saved state under the problem's budget. A larger one reopens
// what was done, and a smaller one cuts the present round short.
func (s *State) adoptBudget() {
	saved := s.allowed()
	if !s.ofFirstRelease() || s.problem.Budget > s.Budget { // its limits follow the budget, and must hold what is done
		s.Budget = s.problem.Budget
	}
	switch allowed := s.allowed(); {
	case allowed < saved:
		s.keepToBudget()
	case allowed > saved:
		for i := range s.Parts {
			s.reopen(i)
		}
		if len(s.working()) == 0 {
			s.beginRound()
		}
	}
}

// adoptTargets reopens a saved state whose problem has other targets now, if they need more work.
func (s *State) adoptTargets() {
	saved := s.Targets
	if s.Targets = targetsDigest(s.problem); s.Targets == saved {
		return
	}
	for _, r := range s.openTargets() {
		s.reopen(r.part)
	}
	if len(s.working()) == 0 {
		s.beginRound()
	}
}

// reopen lets a part go on, unless nothing can run it.
func (s *State) reopen(i int) { s.Parts[i].Done = s.parts[i].newWorker == nil }
