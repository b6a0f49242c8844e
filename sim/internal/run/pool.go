package run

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

// pool runs the blocks of one part of one shard.
type pool struct {
	part    *part
	shard   Shard
	limit   int // the part's replications, in all shards
	threads []thread
}

// thread is one worker, with the sums of its present shift.
type thread struct {
	work         worker
	tallies      []tally.Ratio
	replications int
}

// runShift has the workers take blocks in order until the shift or the round ends.
// The state stays a run of whole blocks without gaps: a shift that fails adds nothing.
func (p *pool) runShift(ctx context.Context, progress *Progress) error {
	var next atomic.Int64
	var over atomic.Bool
	next.Store(int64(progress.Blocks))
	defer time.AfterFunc(shiftLength, func() { over.Store(true) }).Stop()

	threads := p.threads[:min(len(p.threads), progress.Goal-progress.Blocks)]
	group, ctx := errgroup.WithContext(ctx)
	for i := range threads {
		group.Go(func() error {
			for working := true; working; working = !over.Load() {
				block := int(next.Add(1)) - 1
				if block >= progress.Goal {
					break
				}
				if err := p.runBlock(ctx, &threads[i], block); err != nil {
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
	for i := range threads {
		t := &threads[i]
		progress.take(t.tallies, t.replications)
		for n := range t.tallies {
			t.tallies[n].Clear()
		}
		t.replications = 0
	}
	return nil
}

func (p *pool) runBlock(ctx context.Context, t *thread, block int) error {
	if t.work == nil {
		t.work, t.tallies = p.part.newWorker(), make([]tally.Ratio, p.part.tallies)
	}
	first := (block*p.shard.Count + p.shard.Index - 1) * p.part.width
	n := min(p.part.width, p.limit-first)
	t.replications += n
	return t.work(ctx, first, n, t.tallies)
}
