package run

import (
	"cmp"
	"context"
	"math"
	"sync/atomic"
	"time"

	"golang.org/x/sync/errgroup"

	"github.com/fluidsim/fluidsim/sim/internal/tally"
)

// pool runs the blocks of one part of one shard.
type pool struct {
	part    *part
	shard   Shard
	limit   int // the part's replications, in all shards
	threads []thread
	// seconds is the forecast of a replication.
	seconds float64
}

// thread is one worker, with the sums of its present shift.
type thread struct {
	work worker
	done Progress
}

// runShift has the workers take blocks in order until the shift or the round ends.
// The state stays a run of whole blocks without gaps: a shift that fails adds nothing.
func (p *pool) runShift(ctx context.Context, progress *Progress, length time.Duration) error {
	var next atomic.Int64
	var over atomic.Bool
	next.Store(int64(progress.Blocks))
	defer time.AfterFunc(length, func() { over.Store(true) }).Stop()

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
		done := &threads[i].done
		progress.take(done)
		for n := range done.Tallies {
			done.Tallies[n].Clear()
		}
		done.Replications, done.Work = 0, 0
	}
	return nil
}

func (p *pool) runBlock(ctx context.Context, t *thread, block int) error {
	if t.work == nil {
		t.work, t.done.Tallies = p.part.newWorker(), make([]tally.Ratio, p.part.tallies)
	}
	first := (block*p.shard.Count + p.shard.Index - 1) * p.part.width
	n := min(p.part.width, p.limit-first)
	nanoseconds, err := t.work(ctx, first, n, t.done.Tallies)
	nanoseconds = cmp.Or(nanoseconds, 1e9*p.seconds*float64(n))
	t.done.Replications, t.done.Work = t.done.Replications+n, t.done.Work+int64(math.Ceil(nanoseconds))
	return err
}
