package store

import (
	"bytes"
	"context"
	"errors"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/fluidsim/fluidsim/internal/output/atomicfile"
)

func claimFor(id string) Claim {
	return Claim{
		Manifest: Manifest{ID: id, Points: 2, Shards: 3, Definition: []byte(`{"name":"<` + id + `>"}`)},
		Difference: func(saved Manifest) string {
			if saved.ID == id {
				return ""
			}
			return "it is " + saved.ID
		},
		Warn: func(string) {},
	}
}

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func take(t *testing.T, claim Claim, dir string) *Folder {
	t.Helper()
	f, err := claim.Take(t.Context(), dir)
	must(t, err)
	t.Cleanup(f.Close)
	return f
}

func save(t *testing.T, f *Folder, slot Slot, state string, done bool) {
	t.Helper()
	unlock, err := f.LockShard(t.Context(), slot.Shard, nil)
	must(t, err)
	defer unlock()
	must(t, f.Save(slot, []byte(state), done))
}

func isRefusal(err error) bool {
	_, refused := errors.AsType[Refusal](err)
	return refused
}

func TestFailedWriteKeepsTheOldFile(t *testing.T) {
	dir := t.TempDir()
	path := filepath.Join(dir, "file")
	must(t, os.WriteFile(path, []byte("old"), 0o666))
	err := atomicfile.Write(path, 0o666, func(w io.Writer) error {
		_, _ = w.Write(make([]byte, 100_000))
		return syscall.ENOSPC
	})
	if !errors.Is(err, syscall.ENOSPC) || !strings.Contains(err.Error(), path) {
		t.Errorf("error %v should name the file and the cause", err)
	}
	data, _ := os.ReadFile(path)
	entries, _ := os.ReadDir(dir)
	if string(data) != "old" || len(entries) != 1 {
		t.Errorf("left %q and %d files", data, len(entries))
	}
}

func TestNoDamageIsMisread(t *testing.T) {
	f, slot := take(t, claimFor("a"), t.TempDir()), Slot{1, 1}
	save(t, f, slot, "the state", false)
	sound, err := os.ReadFile(f.Path(slot))
	must(t, err)
	for i := range sound {
		flipped := slices.Clone(sound)
		flipped[i] ^= 1 << (i % 8)
		for _, data := range [][]byte{sound[:i], flipped} {
			must(t, os.WriteFile(f.Path(slot), data, 0o666))
			state, done, err := f.Load(slot)
			if err == nil && (string(state) != "the state" || done) {
				t.Fatalf("misread %s", data)
			}
			if err != nil && !strings.Contains(err.Error(), f.Path(slot)) {
				t.Fatalf("error %q does not name the file", err)
			}
		}
	}
	must(t, os.WriteFile(f.Path(slot), bytes.ReplaceAll(sound, []byte("\n"), []byte("\r\n")), 0o666))
	if _, _, err := f.Load(slot); err != nil {
		t.Errorf("Windows line endings: %v", err)
	}
}

func TestACopiedFileDoesNotCountForAnotherShard(t *testing.T) {
	f := take(t, claimFor("a"), t.TempDir())
	for shard := 1; shard <= 3; shard++ {
		save(t, f, Slot{shard, 1}, "s", true)
		save(t, f, Slot{shard, 2}, "s", shard != 3)
	}
	data, _ := os.ReadFile(f.Path(Slot{1, 2}))
	must(t, os.WriteFile(f.Path(Slot{2, 2}), data, 0o666))
	var warnings []string
	unfinished, err := f.Unfinished(func(w string) { warnings = append(warnings, w) })
	if err != nil || !slices.Equal(unfinished, []int{2, 3}) || len(warnings) != 1 {
		t.Errorf("unfinished %v, warnings %q, error %v", unfinished, warnings, err)
	}
}

func TestOverwriteSparesAStudyInUseAndOtherFiles(t *testing.T) {
	dir := t.TempDir()
	first, second := take(t, claimFor("a"), dir), claimFor("b")
	save(t, first, Slot{1, 1}, "s", true)
	notes := filepath.Join(dir, "progress", "notes.txt")
	must(t, os.WriteFile(notes, nil, 0o666))
	if _, err := second.Take(t.Context(), dir); !isRefusal(err) {
		t.Fatalf("a different study got %v", err)
	}
	second.Overwrite = true
	if _, err := second.Take(t.Context(), dir); err == nil || !strings.Contains(err.Error(), "in use") {
		t.Fatalf("overwriting a study in use got %v", err)
	}
	_, _, err := first.Load(Slot{1, 1})
	must(t, err)
	first.Close()
	if _, _, err := take(t, second, dir).Load(Slot{1, 1}); !errors.Is(err, os.ErrNotExist) {
		t.Errorf("old progress after overwriting: %v", err)
	}
	_, err = os.Stat(notes)
	must(t, err)
}

func TestProgressGuardsAFolderWhoseManifestIsDamaged(t *testing.T) {
	dir := t.TempDir()
	f := take(t, claimFor("a"), dir)
	save(t, f, Slot{2, 1}, "s", true)
	f.Close()
	must(t, os.Truncate(f.manifestPath(), 10))
	if _, err := claimFor("b").Take(t.Context(), dir); !isRefusal(err) {
		t.Fatalf("a different study got %v", err)
	}
	_, _, err := take(t, claimFor("a"), dir).Load(Slot{2, 1})
	must(t, err)
	must(t, newFolder(dir).readManifest())
}

func TestAShardHasOneWriter(t *testing.T) {
	dir := t.TempDir()
	first, second := take(t, claimFor("a"), dir), take(t, claimFor("a"), dir)
	unlock, err := first.LockShard(t.Context(), 1, nil)
	must(t, err)
	if _, err := second.LockShard(t.Context(), 1, nil); err == nil {
		t.Fatal("locked twice")
	}
	save(t, second, Slot{2, 1}, "another shard is free", true)
	ctx, cancel := context.WithTimeout(t.Context(), time.Minute)
	defer cancel()
	unlock, err = second.LockShard(ctx, 1, unlock)
	must(t, err)
	unlock()
}

func TestRanges(t *testing.T) {
	if got := Ranges([]int{1, 2, 3, 5, 7, 8}); got != "1-3,5,7-8" {
		t.Error(got)
	}
}
