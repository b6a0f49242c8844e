package sim

import (
	"github.com/fluidsim/fluidsim/sim/internal/run"
	"github.com/fluidsim/fluidsim/sim/internal/tally"
)

// progress gives State the fields that programs have been able to read since the first
// release. It is a copy, so that the stages can change without changing the API.
type progress struct {
	Format  int
	Job     string
	Shard   Shard
	Choices *choices
	Parts   []partProgress
}

type choices struct {
	Engine                                   string
	Step, StepError, Warmup, Horizon, Spread float64
	Alike                                    bool
	Rows                                     []rowChoice
	Budgets                                  []budget
	Seconds                                  float64
	Warnings                                 []string
}

type rowChoice struct {
	Grid                    []float64
	Centre, StepBias, Scale float64
	Unsampled               string
	Reach                   []float64
}

type budget struct{ First, Limit int }

type partProgress struct {
	Blocks, Goal, Replications int
	Done                       bool
	Tallies                    []tally.Ratio
}

func progressOf(s *run.State) progress {
	plan := s.Plan
	c := &choices{plan.Engine, plan.Step, plan.StepError, plan.Warmup, plan.Horizon, plan.Spread, plan.Deterministic, nil, nil, plan.Seconds, plan.Warnings}
	for _, r := range plan.Rows {
		c.Rows = append(c.Rows, rowChoice{r.Grid, r.Centre, r.StepBias, r.Scale, r.Unsampled, r.Reach})
	}
	for _, b := range plan.Quotas {
		c.Budgets = append(c.Budgets, budget{b.First, b.Limit})
	}
	return progress{s.Format, s.Job, Shard(s.Shard), c, partsOf(s)}
}

func partsOf(s *run.State) (parts []partProgress) {
	for _, p := range s.Parts {
		parts = append(parts, partProgress{p.Blocks, p.Goal, p.Replications, p.Done, p.Tallies})
	}
	return parts
}
