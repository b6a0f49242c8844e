// Package store keeps a study in a folder, safe from crashes, full disks and
// other processes.
//
//	results.json, results.csv      what the study found
//	progress/study.json            which study the folder holds
//	progress/shard-I/point-K.json  the simulator's state, for each shard and point
package store

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"

	"github.com/fluidsim/fluidsim/internal/output/atomicfile"
)

// Manifest says which study a folder holds.
type Manifest struct {
	// ID is repeated in every file of progress.
	ID     string `json:"id"`
	Points int    `json:"points"`
	Shards int    `json:"shards"`
	// Definition is all that is needed to set the study up again.
	Definition json.RawMessage `json:"definition"`
}

// Folder is an open folder. While it is open, no process can give it to another study.
type Folder struct {
	Dir      string
	Manifest Manifest
	inUse    lock
}

func newFolder(dir string) *Folder {
	f := &Folder{Dir: dir}
	f.inUse = newLock(f.progressPath("use.lock"))
	return f
}

func (f *Folder) progressPath(names ...string) string {
	return filepath.Join(f.Dir, "progress", filepath.Join(names...))
}

func (f *Folder) manifestPath() string { return f.progressPath("study.json") }

func (f *Folder) readManifest() error {
	err := readSealed(f.manifestPath(), &f.Manifest)
	if errors.Is(err, fs.ErrNotExist) {
		return refusef("%s holds no study: %s is missing", f.Dir, f.manifestPath())
	}
	if _, damaged := errors.AsType[*DamagedError](err); damaged {
		return fmt.Errorf("%w; running any shard again repairs it", err)
	}
	return err
}

// Open opens the study that a folder holds.
func Open(ctx context.Context, dir string) (*Folder, error) {
	if err := refuseFile(dir); err != nil {
		return nil, err
	}
	f := newFolder(dir)
	if err := f.readManifest(); err != nil {
		return nil, err
	}
	return f, f.Exclusively(ctx, func() error {
		// The study may have been replaced before the lock was ours.
		if err := f.readManifest(); err != nil {
			return err
		}
		if err := f.refuseNewerResults(); err != nil {
			return err
		}
		return f.inUse.awaitShared(ctx)
	})
}

// Close lets other studies have the folder.
func (f *Folder) Close() { f.inUse.release() }

// Exclusively runs change while no other process changes what the shards have
// in common: the manifest, the results and the report.
func (f *Folder) Exclusively(ctx context.Context, change func() error) error {
	l := newLock(f.progressPath("change.lock"))
	if err := l.await(ctx); err != nil {
		return err
	}
	defer l.release()
	atomicfile.RemoveDrafts(f.Dir)
	atomicfile.RemoveDrafts(f.progressPath())
	return change()
}

// AsOnlySubmitter runs submit while no other process submits jobs for the folder.
// The jobs themselves never need this lock, so they may start at once.
func (f *Folder) AsOnlySubmitter(ctx context.Context, submit func() error) error {
	l := newLock(f.progressPath("submit.lock"))
	if err := l.await(ctx); err != nil {
		return err
	}
	defer l.release()
	return submit()
}

func refuseFile(dir string) error {
	if info, err := os.Stat(dir); err == nil && !info.IsDir() {
		return refusef("%s is a file, not a folder", dir)
	}
	return nil
}

func (f *Folder) errInUse() error {
	return fmt.Errorf("%s is in use by another fluidsim process; let that one finish, or use another folder", f.Dir)
}
