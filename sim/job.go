package sim

import (
	"context"
	"fmt"
	"slices"

	"github.com/fluidsim/fluidsim/metrics"
	"github.com/fluidsim/fluidsim/sim/internal/traffic"
	"github.com/fluidsim/fluidsim/sim/internal/window"
	"github.com/fluidsim/fluidsim/sources"
	"github.com/fluidsim/fluidsim/topology"
)

// Job is a simulation with every automatic choice made.
type Job struct {
	net          *topology.Network
	options      Options
	profiles     []traffic.Profile
	window       window.Window // the automatic one
	places       places
	keys         []metrics.Key
	levels       []rareLevel
	controls     []control // by node
	lonePeriodic bool
	plan         *plan
}

// Prepare chooses the engine, the step, the warm-up and the horizon, and how each
// value is estimated. It runs short pilots on a seed of their own, and counts
// their work rather than timing it, so its choices follow from the arguments alone.
func Prepare(ctx context.Context, net *topology.Network, request metrics.Request, options Options) (*Job, error) {
	j, err := newJob(net, request, options)
	if err != nil {
		return nil, err
	}
	c, err := j.choose(ctx)
	if err != nil {
		return nil, err
	}
	j.plan = j.newPlan(c)
	return j, nil
}

func newJob(net *topology.Network, request metrics.Request, options Options) (*Job, error) {
	options, err := options.settled()
	if err != nil {
		return nil, err
	}
	if err := request.Validate(); err != nil {
		return nil, err
	}
	if net, err = withTraffic(net); err != nil {
		return nil, err
	}
	j := &Job{net: net, options: options, profiles: traffic.Profiles(net), places: placesOf(net), keys: request.Keys(net)}
	j.window, j.levels, j.controls = window.Choose(net, j.profiles), j.rareLevels(), j.nodeControls()
	j.lonePeriodic = lonePeriodic(j.profiles)
	return j, nil
}

// withTraffic checks a network and leaves out its flows of no copies.
func withTraffic(net *topology.Network) (*topology.Network, error) {
	if err := net.Validate(); err != nil {
		return nil, err
	}
	kept := *net
	kept.Flows = slices.DeleteFunc(slices.Clone(net.Flows), func(f topology.Flow) bool { return f.Count == 0 })
	for _, flow := range kept.Flows {
		name := fmt.Sprintf("flow %q", flow.Name)
		switch flow.Source.(type) {
		case nil:
			return nil, &OptionError{name, "has an sbb but no source, so it can be bounded but not simulated"}
		case sources.Extremal:
			return nil, &OptionError{name, "its extremal source has no plateau yet; call bounds.ResolveExtremal first"}
		}
	}
	return &kept, nil
}

// Seconds is a rough forecast of the processor time of the whole job.
func (j *Job) Seconds() float64 { return j.plan.Seconds }

func (j *Job) random() bool {
	return slices.ContainsFunc(j.profiles, func(p traffic.Profile) bool { return p.Random })
}
