package store

import (
	"cmp"
	"context"
	"encoding/base64"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"strconv"
	"strings"

	"github.com/fluidsim/fluidsim/internal/output/atomicfile"
)

const shardPrefix = "shard-"

// Slot is one shard's part of one point. Both count from 1.
type Slot struct {
	Shard int `json:"shard"`
	Point int `json:"point"`
}

// record is the content of a slot's file. Save relies on State coming last.
type record struct {
	Study string `json:"study"`
	Slot
	Done  bool   `json:"done"`
	State []byte `json:"state"`
}

func (f *Folder) shardDir(shard int) string { return f.progressPath(shardPrefix + strconv.Itoa(shard)) }

// Path is the file of a slot.
func (f *Folder) Path(slot Slot) string {
	return filepath.Join(f.shardDir(slot.Shard), fmt.Sprintf("point-%d.json", slot.Point))
}

// LockShard makes this process the only writer of a shard. If another process
// has it, LockShard calls waiting and waits; if waiting is nil, it fails.
func (f *Folder) LockShard(ctx context.Context, shard int, waiting func()) (unlock func(), err error) {
	dir := f.shardDir(shard)
	if err := os.MkdirAll(dir, 0o777); err != nil {
		return nil, err
	}
	l := newLock(filepath.Join(dir, "write.lock"))
	taken, err := l.try()
	if err == nil && !taken {
		if waiting == nil {
			return nil, f.errInUse()
		}
		waiting()
		err = l.await(ctx)
	}
	if err != nil {
		return nil, err
	}
	atomicfile.RemoveDrafts(dir)
	return l.release, nil
}

// Save replaces the state of a slot, in a shard that this process has locked.
func (f *Folder) Save(slot Slot, state []byte, done bool) error {
	// A state can have many megabytes, so it is encoded on its way to the file and never copied.
	empty, err := json.Marshal(record{f.Manifest.ID, slot, done, []byte{}})
	if err != nil {
		return err
	}
	const end = `"}`
	return streamSealed(f.Path(slot), func(w io.Writer) error {
		_, head := w.Write(empty[:len(empty)-len(end)])
		encoder := base64.NewEncoder(base64.StdEncoding, w)
		_, body := encoder.Write(state)
		rest := encoder.Close()
		_, tail := io.WriteString(w, end)
		return cmp.Or(head, body, rest, tail)
	})
}

// Load returns the state of a slot. Its error is fs.ErrNotExist where nothing
// was saved, a *DamagedError, a Refusal of a newer format, or a failure to read.
func (f *Folder) Load(slot Slot) (state []byte, done bool, err error) {
	var r record
	path := f.Path(slot)
	if err := readSealed(path, &r); err != nil {
		return nil, false, err
	}
	if r.Study != f.Manifest.ID || r.Slot != slot {
		return nil, false, &DamagedError{path, "it belongs to another study, shard or point"}
	}
	return r.State, r.Done, nil
}

// Unfinished lists the shards that have work left. It warns of each damaged file.
func (f *Folder) Unfinished(warn func(string)) ([]int, error) {
	var shards []int
	for shard := 1; shard <= f.Manifest.Shards; shard++ {
		for point := 1; point <= f.Manifest.Points; point++ {
			_, done, err := f.Load(Slot{shard, point})
			if _, damaged := errors.AsType[*DamagedError](err); damaged {
				warn(err.Error())
			} else if err != nil && !errors.Is(err, fs.ErrNotExist) {
				return nil, err
			}
			if !done {
				shards = append(shards, shard)
				break
			}
		}
	}
	return shards, nil
}

// ownerOfProgress is the study that the first sound file of progress names, if there is one.
func (f *Folder) ownerOfProgress() string {
	paths, _ := fs.Glob(os.DirFS(f.progressPath()), shardPrefix+"*/point-*.json")
	for _, path := range paths {
		var r record
		if readSealed(f.progressPath(path), &r) == nil {
			return r.Study
		}
	}
	return ""
}

// Ranges writes ascending shard numbers briefly, as in "1-3,7".
func Ranges(shards []int) string {
	var parts []string
	for first := 0; first < len(shards); {
		last := first
		for last+1 < len(shards) && shards[last+1] == shards[last]+1 {
			last++
		}
		part := strconv.Itoa(shards[first])
		if last > first {
			part += "-" + strconv.Itoa(shards[last])
		}
		parts, first = append(parts, part), last+1
	}
	return strings.Join(parts, ",")
}
