package sim

import (
	"context"
	"encoding/json"

	"github.com/fluidsim/fluidsim/metrics"
	"github.com/fluidsim/fluidsim/sim/internal/run"
	"github.com/fluidsim/fluidsim/topology"
)

// State is the progress of a job, or of one shard of it. Its size does not grow
// with the replications done.
type State struct {
	run *run.State
	progress
}

func newState(s *run.State) *State { return &State{s, progressOf(s)} }

// Start is the state of a shard before any work. A shard that does not exist has none to do.
func (j *Job) Start(shard Shard) *State {
	return newState(run.Start(j.problem, j.plan, run.Shard(shard)))
}

// Run works on a state until it is done. It calls observe, unless that is nil,
// several times a second or after each replication if they take longer. If ctx ends
// or observe fails, Run returns that error and the state holds the finished work.
func (j *Job) Run(ctx context.Context, state *State, observe func(*State) error) error {
	defer func() { state.Parts = partsOf(state.run) }()
	return state.run.Run(ctx, j.problem.Workers, func() error {
		if state.Parts = partsOf(state.run); observe == nil {
			return nil
		}
		return observe(state)
	})
}

// Done reports whether no work is left.
func (s *State) Done() bool { return s.run.Done() }

// Progress counts the replications done, and those wanted as things stand.
func (s *State) Progress() (done, goal int) { return s.run.Progress() }

// Reached is the relative half-width of the widest interval that must reach the precision, or
// +Inf while one is missing, and the share of the work that seems done. It takes as long as Job.Result.
func (s *State) Reached() (precision, fraction float64) { return s.run.Reached() }

// MarshalBinary saves the state, for Resume.
func (s *State) MarshalBinary() ([]byte, error) { return json.Marshal(s.run) }

// MarshalJSON gives the same as MarshalBinary.
func (s State) MarshalJSON() ([]byte, error) { return s.MarshalBinary() }

// Resume gives a saved state and its job, without Prepare's pilots. A larger budget gives a
// finished state more to do, if it fell short of the precision. Resume refuses a state of
// another network, seed, precision or request. Only the first release's states do not
// name their network; for those the caller must ensure that it is the same.
func Resume(net *topology.Network, request metrics.Request, options Options, saved []byte) (*Job, *State, error) {
	problem, err := newProblem(net, request, options)
	if err != nil {
		return nil, nil, err
	}
	state, err := run.Resume(problem, saved)
	if err != nil {
		return nil, nil, err
	}
	return &Job{problem, state.Plan}, newState(state), nil
}

// Resume reads a saved state.
func (j *Job) Resume(saved []byte) (*State, error) { return stateOf(run.Resume(j.problem, saved)) }

// Merge joins the finished states of all the shards of a job, each given once.
func (j *Job) Merge(states ...*State) (*State, error) {
	var shards []*run.State
	for _, s := range states {
		shards = append(shards, s.run)
	}
	return stateOf(run.Merge(j.problem, shards))
}

func stateOf(state *run.State, err error) (*State, error) {
	if err != nil {
		return nil, err
	}
	return newState(state), nil
}
