package run

import (
	"context"

	"github.com/fluidsim/fluidsim/sim/internal/engine"
	"github.com/fluidsim/fluidsim/sim/internal/probe"
	"github.com/fluidsim/fluidsim/sim/internal/tune"
)

// runner is an engine that fills in a sheet's form, and keeps count of its work.
type runner struct {
	engine engine.Engine
	// overhead is the nanoseconds that a replication takes outside the engine.
	overhead, replications float64
	crowding               float64
	linedUp                bool
}

func newRunner(p *tune.Problem, plan *tune.Plan, sheet *probe.Sheet, step float64, coarse bool) *runner {
	setup := p.Setup(plan.Span, sheet.Form)
	setup.Parcels = coarse
	return &runner{
		engine: p.NewEngine(setup, step), overhead: tune.Overhead(setup, sheet), crowding: p.Crowding(),
		linedUp: plan.Spread > 0 && p.Replications != 1,
	}
}

func (r *runner) run(ctx context.Context, first, n int) ([]*probe.Sample, error) {
	r.replications += float64(n)
	return r.engine.Run(ctx, first, n)
}

// fair is false for the moment when fixed phases with a spread line up: the worst, and no fair sample.
func (r *runner) fair(index int) bool { return !r.linedUp || index > 0 }

// charge gives the forecast nanoseconds of the work since it was last called.
func (r *runner) charge() float64 {
	nanoseconds := r.engine.Work().Cost() + float64(r.replications*r.overhead)
	*r.engine.Work(), r.replications = engine.Work{}, 0
	return r.crowding * nanoseconds
}
