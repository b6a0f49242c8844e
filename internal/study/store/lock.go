package store

import (
	"context"
	"errors"
	"fmt"
	"os"
	"syscall"
	"time"

	"github.com/gofrs/flock"

	"github.com/fluidsim/fluidsim/internal/output/atomicfile"
)

const lockRetry = 20 * time.Millisecond

// lock is released by the system when its process dies, so none is ever stale.
//
// Some cluster file systems have no locks, and there every attempt succeeds.
// That can waste work but not corrupt it: files are replaced whole, and each
// names its study.
type lock struct{ file *flock.Flock }

func newLock(path string) lock {
	// NFS locks a file only if it is open for writing.
	return lock{flock.New(path, flock.SetFlag(os.O_CREATE|os.O_RDWR), flock.SetPermissions(0o666))}
}

func (l lock) try() (bool, error) { return l.outcome(l.file.TryLock()) }

func (l lock) await(ctx context.Context) error {
	if taken, err := l.try(); taken || err != nil {
		return err // a free lock is taken even after an interrupt, to save what there is
	}
	_, err := l.outcome(l.file.TryLockContext(ctx, lockRetry))
	return err
}

func (l lock) awaitShared(ctx context.Context) error {
	_, err := l.outcome(l.file.TryRLockContext(ctx, lockRetry))
	return err
}

func (l lock) release() { _ = l.file.Unlock() }

func (l lock) outcome(taken bool, err error) (bool, error) {
	if errors.Is(err, errors.ErrUnsupported) || errors.Is(err, syscall.ENOLCK) {
		return true, nil
	}
	if err != nil {
		return false, fmt.Errorf("cannot lock %s: %w", l.file.Path(), atomicfile.Cause(err))
	}
	return taken, nil
}
