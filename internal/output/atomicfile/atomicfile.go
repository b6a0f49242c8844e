// Package atomicfile writes files that a crash or a full disk cannot leave half written.
package atomicfile

import (
	"bufio"
	"crypto/rand"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"time"
)

const (
	draftPrefix = ".fluidsim-"
	draftSuffix = ".tmp"
)

// Write replaces a file in one step: whatever goes wrong, the path holds
// either all of the old content or all of the new.
func Write(path string, perm fs.FileMode, write func(io.Writer) error) error {
	draft := filepath.Join(filepath.Dir(path), draftPrefix+rand.Text()+draftSuffix)
	err := writeDraft(draft, perm, write)
	if err == nil {
		err = retry(func() error { return os.Rename(draft, path) }, isBlocked)
	}
	if err != nil {
		_ = os.Remove(draft)
		return fmt.Errorf("cannot write %s: %w", path, Cause(err))
	}
	return nil
}

// retry outlasts a virus scanner, an indexer or another shard that is reading the file.
func retry(rename func() error, blocked func(error) bool) error {
	const patience, longestPause = 5 * time.Second, 200 * time.Millisecond
	began := time.Now()
	for pause := time.Millisecond; ; pause = min(2*pause, longestPause) {
		err := rename()
		if err == nil || !blocked(err) {
			return err
		}
		if time.Since(began) > patience {
			return fmt.Errorf("%w (if another program has it open, close it there)", Cause(err))
		}
		time.Sleep(pause)
	}
}

func writeDraft(path string, perm fs.FileMode, write func(io.Writer) error) (err error) {
	file, err := os.OpenFile(path, os.O_WRONLY|os.O_CREATE|os.O_EXCL, perm)
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, file.Close()) }()
	buffered := bufio.NewWriter(file)
	if err := write(buffered); err != nil {
		return err
	}
	if err := buffered.Flush(); err != nil {
		return err
	}
	return file.Sync()
}

// Cause drops the file's name from an error, for a caller that names a more telling one.
func Cause(err error) error {
	if path, ok := errors.AsType[*fs.PathError](err); ok {
		return path.Err
	}
	if link, ok := errors.AsType[*os.LinkError](err); ok {
		return link.Err
	}
	return err
}

// RemoveDrafts clears what killed writers left in dir. The caller holds the
// lock that covers dir. A draft that stays does no harm.
func RemoveDrafts(dir string) {
	entries, _ := os.ReadDir(dir)
	for _, entry := range entries {
		if name := entry.Name(); strings.HasPrefix(name, draftPrefix) && strings.HasSuffix(name, draftSuffix) {
			_ = os.Remove(filepath.Join(dir, name))
		}
	}
}

// Copy is Write with the content of a reader.
func Copy(path string, perm fs.FileMode, content io.Reader) error {
	return Write(path, perm, func(w io.Writer) error {
		_, err := io.Copy(w, content)
		return err
	})
}
