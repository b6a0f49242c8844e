package sim

import (
	"context"
	"sync/atomic"
	"time"

	"golang.org/x/sync/errgroup"

	"github.com/fluidsim/fluidsim/sim/internal/tally"
)

// shiftLength is how long the workers run between two looks at the state. Sums are
// exact, so where a shift ends changes no number.
const shiftLength = 200 * time.Millisecond

// Run works on a state until it is done. It calls observe, unless that is nil,
// several times a second or after each replication if they take longer. If ctx ends
// or observe fails, Run returns that error and the state holds the finished work.
func (j *Job) Run(ctx context.Context, state *State, observe func(*State) error) error {
	for i, part := range state.plan.parts {
		progress := &state.Parts[i]
		workers := pool{part: part, shard: state.Shard, limit: state.plan.Budgets[i].Limit, hands: make([]hand, j.options.Workers)}
		for !progress.Done {
			if err := workers.runShift(ctx, progress); err != nil {
				return err
			}
			if progress.Blocks == progress.Goal {
				j.planRound(state, i)
			}
			if observe == nil {
				continue
			}
			if err := observe(state); err != nil {
				return err
			}
		}
	}
	return nil
}

// pool runs the blocks of one part of one shard.
type pool struct {
	part  *part
	shard Shard
	limit int // the part's replications, in all shards
	hands []hand
}

// hand is one worker, with the sums of its present shift.
type hand struct {
	work         worker
	tallies      []tally.Ratio
	replications int
}

// runShift has the workers take blocks in order until the shift or the round ends.
// The state stays a run of whole blocks without gaps: a shift that fails adds nothing.
func (p *pool) runShift(ctx context.Context, progress *partProgress) error {
	var next atomic.Int64
	var over atomic.Bool
	next.Store(int64(progress.Blocks))
	defer time.AfterFunc(shiftLength, func() { over.Store(true) }).Stop()

	hands := p.hands[:min(len(p.hands), progress.Goal-progress.Blocks)]
	group, ctx := errgroup.WithContext(ctx)
	for i := range hands {
		group.Go(func() error {
			for working := true; working; working = !over.Load() {
				block := int(next.Add(1)) - 1
				if block >= progress.Goal {
					break
				}
				if err := p.runBlock(ctx, &hands[i], block); err != nil {
					return err
				}
			}
			return nil
		})
	}
	if err := group.Wait(); err != nil {
		return err
	}
	progress.Blocks = min(int(next.Load()), progress.Goal)
	for i := range hands {
		h := &hands[i]
		progress.take(h.tallies, h.replications)
		for t := range h.tallies {
			h.tallies[t].Clear()
		}
		h.replications = 0
	}
	return nil
}

func (p *pool) runBlock(ctx context.Context, h *hand, block int) error {
	if h.work == nil {
		h.work, h.tallies = p.part.newWorker(), make([]tally.Ratio, p.part.size())
	}
	first := (block*p.shard.Count + p.shard.Index - 1) * p.part.width
	n := min(p.part.width, p.limit-first)
	h.replications += n
	return h.work(ctx, first, n, h.tallies)
}
