package sim

import (
	"crypto/sha256"
	"encoding/json"
	"errors"
	"fmt"
	"reflect"
	"slices"

	"github.com/fluidsim/fluidsim/metrics"
	"github.com/fluidsim/fluidsim/sim/internal/tally"
	"github.com/fluidsim/fluidsim/topology"
)

// Shard is part Index, from 1, of Count. The zero value is the whole job.
//
// Shards take blocks of replications in turn, so with a fixed number of replications
// their merged result has the same bits as the whole job's. With a precision, each
// runs until its own intervals are within 0.9·√Count times it.
type Shard struct {
	Index int `json:"index"`
	Count int `json:"count"`
}

// State is the progress of a job, or of one shard of it. Its size does not grow
// with the replications done.
type State struct {
	plan *plan
	progress
}

// stateFormat is the version of the saved form of a State.
const stateFormat = 1

// progress is the saved form of a State.
type progress struct {
	Format  int            `json:"format"`
	Job     string         `json:"job"`
	Shard   Shard          `json:"shard"`
	Choices *choices       `json:"choices"`
	Parts   []partProgress `json:"parts"`
}

type partProgress struct {
	// Blocks counts the shard's blocks that are done, and Goal those of the present round.
	Blocks       int           `json:"blocks"`
	Goal         int           `json:"goal"`
	Replications int           `json:"replications"`
	Done         bool          `json:"done"`
	Tallies      []tally.Ratio `json:"tallies"`
}

// Start is the state of a shard before any work. A shard that does not exist has none to do.
func (j *Job) Start(shard Shard) *State { return j.start(j.plan, shard) }

func (j *Job) start(p *plan, shard Shard) *State {
	if shard == (Shard{}) {
		shard = Shard{1, 1}
	}
	s := &State{p, progress{Format: stateFormat, Job: j.identity(), Shard: shard, Choices: p.choices}}
	for i, part := range p.parts {
		limit := shard.blocks(p.Budgets[i].Limit, part.width)
		// However many shards there are, each needs enough replications to judge its precision.
		goal := min(limit, max(shard.blocks(p.Budgets[i].First, part.width), leastFirstRound/part.width))
		s.Parts = append(s.Parts, partProgress{Goal: goal, Done: goal == 0, Tallies: make([]tally.Ratio, part.size())})
	}
	return s
}

// blocks is how many of the blocks that hold the first n replications are the shard's.
func (s Shard) blocks(n, width int) int {
	if s.Index < 1 || s.Index > s.Count {
		return 0
	}
	return ((n-1)/width + 1 + s.Count - s.Index) / s.Count
}

// identity sums up what a saved state must share with the job.
func (j *Job) identity() string {
	o, h := j.options, sha256.New()
	fmt.Fprintln(h, o.Seed, o.Precision, o.Replications, o.MaxReplications)
	for _, key := range j.keys {
		fmt.Fprintf(h, "%s %q %q %g\n", key.Metric, key.Node, key.Flow, key.Level)
	}
	return fmt.Sprintf("%.12x", h.Sum(nil))
}

// MarshalBinary saves the state, for Resume.
func (s *State) MarshalBinary() ([]byte, error) { return json.Marshal(s.progress) }

var errDamaged = errors.New("the saved state is damaged")

// Resume gives a saved state and its job, without Prepare's pilots. It refuses a
// state of another seed, precision or request; that the network is the same is for
// the caller to ensure.
func Resume(net *topology.Network, request metrics.Request, options Options, saved []byte) (*Job, *State, error) {
	j, err := newJob(net, request, options)
	if err != nil {
		return nil, nil, err
	}
	s, err := j.Resume(saved)
	if err != nil {
		return nil, nil, err
	}
	j.plan = s.plan
	return j, s, nil
}

// Resume reads a saved state.
func (j *Job) Resume(saved []byte) (*State, error) {
	var s State
	if err := json.Unmarshal(saved, &s.progress); err != nil {
		return nil, fmt.Errorf("%w: %w", errDamaged, err)
	}
	switch {
	case s.Format > stateFormat:
		return nil, fmt.Errorf("the saved state has format %d, and this version reads up to %d", s.Format, stateFormat)
	case s.Format < 1 || s.Choices == nil:
		return nil, errDamaged
	case s.Job != j.identity():
		return nil, errors.New("the saved state belongs to another job")
	case !s.Choices.valid(len(j.keys)):
		return nil, errDamaged
	}
	if s.plan = j.newPlan(s.Choices); !s.valid() {
		return nil, errDamaged
	}
	return &s, nil
}

func (c *choices) valid(rows int) bool {
	return len(c.Rows) == rows && c.Warmup >= 0 && c.Horizon > 0 && c.Spread >= 0 &&
		(c.Engine == exactEngine || c.Engine == steppedEngine && c.Step > 0) &&
		!slices.ContainsFunc(c.Rows, func(r rowChoice) bool { return len(r.Reach) != 0 && len(r.Reach) != 2 })
}

func (s *State) valid() bool {
	if len(s.Parts) != len(s.plan.parts) || len(s.plan.Budgets) != len(s.Parts) {
		return false
	}
	for i, p := range s.Parts {
		part := s.plan.parts[i]
		if len(p.Tallies) != part.size() || part.newWorker == nil ||
			p.Blocks < 0 || p.Blocks > p.Goal || p.Goal > s.Shard.blocks(s.plan.Budgets[i].Limit, part.width) {
			return false
		}
		for t := range p.Tallies {
			if !p.Tallies[t].Valid() {
				return false
			}
		}
	}
	return true
}

// Done reports whether no work is left.
func (s *State) Done() bool {
	return !slices.ContainsFunc(s.Parts, func(p partProgress) bool { return !p.Done })
}

// Progress counts the replications done, and those wanted as things stand.
func (s *State) Progress() (done, goal int) {
	for i, p := range s.Parts {
		done += p.Replications
		goal += p.Replications + (p.Goal-p.Blocks)*s.plan.parts[i].width
	}
	return done, goal
}

// Merge joins the finished states of all the shards of a job, each given once.
func (j *Job) Merge(states ...*State) (*State, error) {
	if len(states) == 0 {
		return nil, errors.New("there are no shards to merge")
	}
	whole, seen := j.start(states[0].plan, Shard{}), map[Shard]bool{}
	for _, s := range states {
		name := fmt.Sprintf("shard %d/%d", s.Shard.Index, s.Shard.Count)
		switch {
		case s.Shard.Count != len(states) || s.Shard.Index < 1 || s.Shard.Index > len(states) || seen[s.Shard]:
			return nil, fmt.Errorf("%s is not one of %d different shards", name, len(states))
		case !s.Done():
			return nil, fmt.Errorf("%s is not finished", name)
		case s.Job != whole.Job || !reflect.DeepEqual(s.Choices, whole.Choices):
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

func (p *partProgress) take(tallies []tally.Ratio, replications int) {
	for i := range tallies {
		p.Tallies[i].Merge(&tallies[i])
	}
	p.Replications += replications
}
