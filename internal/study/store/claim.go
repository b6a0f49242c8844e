package store

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"strings"

	"github.com/fluidsim/fluidsim/internal/output/atomicfile"
)

// Claim asks for a folder on behalf of a study.
type Claim struct {
	Manifest Manifest
	// Difference says how a saved study differs from this one, or nothing if they are the same.
	Difference func(saved Manifest) string
	// Overwrite discards a different study instead of refusing the folder.
	Overwrite bool
	Warn      func(string)
}

// Take opens a folder that is new or holds the same study.
func (c Claim) Take(ctx context.Context, dir string) (*Folder, error) {
	if err := refuseFile(dir); err != nil {
		return nil, err
	}
	f := newFolder(dir)
	if err := os.MkdirAll(f.progressPath(), 0o777); err != nil {
		return nil, fmt.Errorf("cannot make the folder %s: %w", dir, atomicfile.Cause(err))
	}
	return f, f.Exclusively(ctx, func() error {
		saved, discard, err := c.admit(f)
		if discard {
			err = f.discard()
		}
		if err != nil {
			return err
		}
		// The definition can change in ways that leave the numbers alone, such as a new target.
		if saved == nil || checksum(saved.Definition) != checksum(f.Manifest.Definition) {
			if err := writeSealed(f.manifestPath(), f.Manifest); err != nil {
				return err
			}
		}
		return f.inUse.awaitShared(ctx)
	})
}

// Preview is the folder as Take would leave it, for reading only. It changes nothing.
func (c Claim) Preview(dir string) (*Folder, error) {
	if err := refuseFile(dir); err != nil {
		return nil, err
	}
	f := newFolder(dir)
	_, _, err := c.admit(f)
	return f, err
}

// admit gives f the claim's manifest, with the ID of the same study if that is saved
// there. It asks to discard a different study, or refuses it.
func (c Claim) admit(f *Folder) (saved *Manifest, discard bool, err error) {
	f.Manifest = c.Manifest
	if saved, err = c.examine(f); saved != nil {
		f.Manifest.ID = saved.ID
	}
	if _, refused := errors.AsType[Refusal](err); !refused {
		return saved, false, err
	}
	if c.Overwrite {
		return nil, true, nil
	}
	return nil, false, fmt.Errorf("%w; use another folder, or --overwrite to discard what is there", err)
}

// examine returns the folder's manifest, nil if it has no sound one, or a Refusal.
func (c Claim) examine(f *Folder) (*Manifest, error) {
	if err := f.refuseNewerResults(); err != nil {
		return nil, err
	}
	var saved Manifest
	err := readSealed(f.manifestPath(), &saved)
	if err == nil {
		if difference := c.Difference(saved); difference != "" {
			return nil, refusef("%s holds a different study: %s", f.Dir, difference)
		}
		return &saved, nil
	}
	_, damaged := errors.AsType[*DamagedError](err)
	if !damaged && !errors.Is(err, fs.ErrNotExist) {
		return nil, err
	}
	// Without a manifest, the saved progress still tells whose the folder is.
	switch owner := f.ownerOfProgress(); {
	case owner != "" && owner != c.Manifest.ID:
		return nil, refusef("%s holds the progress of a different study, and %s is damaged or missing", f.Dir, f.manifestPath())
	case owner == "" && !damaged && f.hasResults():
		return nil, refusef("%s holds the results of an unknown study", f.Dir)
	case damaged:
		c.Warn(err.Error() + "; writing it again")
	}
	return nil, nil
}

// discard removes the study's own files, and leaves any others.
func (f *Folder) discard() error {
	if free, err := f.inUse.try(); err != nil {
		return err
	} else if !free {
		return f.errInUse()
	}
	defer f.inUse.release()
	if err := f.RemoveResults(); err != nil {
		return err
	}
	entries, err := os.ReadDir(f.progressPath())
	for _, entry := range entries {
		if strings.HasPrefix(entry.Name(), shardPrefix) {
			err = errors.Join(err, os.RemoveAll(f.progressPath(entry.Name())))
		}
	}
	return err
}
