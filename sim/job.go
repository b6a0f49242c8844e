package sim

import (
	"context"
	"fmt"

	"github.com/fluidsim/fluidsim/internal/model"
	"github.com/fluidsim/fluidsim/metrics"
	"github.com/fluidsim/fluidsim/sim/internal/probe"
	"github.com/fluidsim/fluidsim/sim/internal/run"
	"github.com/fluidsim/fluidsim/sim/internal/tune"
	"github.com/fluidsim/fluidsim/sources"
	"github.com/fluidsim/fluidsim/topology"
)

// Job is a simulation with every automatic choice made.
type Job struct {
	problem *tune.Problem
	plan    *tune.Plan
}

// Prepare chooses the engine, the step, the warm-up and the horizon, and how each
// value is estimated. It runs short pilots on a seed of their own, and counts
// their work rather than timing it, so its choices follow from the arguments alone.
func Prepare(ctx context.Context, net *topology.Network, request metrics.Request, options Options) (*Job, error) {
	problem, err := newProblem(net, request, options)
	if err != nil {
		return nil, err
	}
	plan, err := choosePlan(ctx, problem)
	if err != nil {
		return nil, asOptionError(err)
	}
	return &Job{problem, plan}, nil
}

// choosePlan runs the pilots and, where the user's span misses a steady cycle, the long run.
func choosePlan(ctx context.Context, problem *tune.Problem) (*tune.Plan, error) {
	plan, err := problem.Choose(ctx)
	if err != nil || !problem.MissesCycle(plan.Span) {
		return plan, err
	}
	long := problem.LongRun()
	longPlan, err := long.Choose(ctx)
	if err != nil {
		return nil, err
	}
	state := run.Start(long, longPlan, run.Shard{})
	if err := state.Run(ctx, long.Workers, func() error { return nil }); err != nil {
		return nil, err
	}
	return plan.Reaching(state.Estimates(), state.Spent()), nil
}

func newProblem(net *topology.Network, request metrics.Request, options Options) (*tune.Problem, error) {
	options, err := options.settled()
	if err != nil {
		return nil, err
	}
	if err := request.Validate(); err != nil {
		return nil, err
	}
	compiled, err := compile(net)
	if err != nil {
		return nil, err
	}
	subject, err := probe.NewSubject(compiled, request)
	if err != nil {
		return nil, err
	}
	return tune.NewProblem(subject, tune.Settings(options)), nil
}

// compile checks that a network is valid, and that all of its traffic is spelled out.
func compile(net *topology.Network) (*model.Network, error) {
	if err := net.Validate(); err != nil {
		return nil, err
	}
	compiled := model.Compile(withBatches(net))
	for _, flow := range compiled.Flows {
		name := fmt.Sprintf("flow %q", flow.Name)
		switch flow.Source.(type) {
		case nil:
			return nil, &OptionError{name, "has an sbb but no source, so it can be bounded but not simulated"}
		case sources.Extremal:
			return nil, &OptionError{name, "its extremal source has no plateau yet; call bounds.ResolveExtremal first, or use fluidsim.Run"}
		}
	}
	return compiled, nil
}

// Seconds is a rough forecast of the processor time of the whole job.
func (j *Job) Seconds() float64 { return j.plan.Seconds }
