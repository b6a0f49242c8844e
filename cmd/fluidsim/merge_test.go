//go:build unix

package main

import (
	"crypto/sha256"
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"testing"
)

// quantiles has pilots that lay out a grid with exp, whose last bit depends on the processor.
const quantiles = `
nodes: [{name: a, capacity: 1}, {name: b, capacity: 1}]
flows: [{name: f, count: 5, path: [a, b], source: markov, sigma: 1, rho: 0.12, peak: 2}]
measure: {delay_quantile: [0.9, 0.99], overflow: {from: 0.7, to: 9, points: 7, scale: log}}
run: {replications: 96}
`

// runApart runs one shard of three in a folder of its own, so with its own pilots, and moves its work to d.
func (w workspace) runApart(shard int, env ...string) (file string) {
	dir, progress := fmt.Sprint("apart", shard), fmt.Sprint("progress/shard-", shard)
	if shard == 1 {
		dir = "d"
	}
	w.finish(w.start("env", append(env, "fluidsim", "run", "net.yaml", "--out", dir, fmt.Sprintf("--shard=%d/3", shard))...), 0, "")
	if shard > 1 {
		if err := os.Rename(filepath.Join(w.dir, dir, progress), filepath.Join(w.dir, "d", progress)); err != nil {
			w.Fatal(err)
		}
	}
	return filepath.Join("d", progress, "point-1.json")
}

// editChoices rewrites the plan in a file of progress, and its checksum.
func (w workspace) editChoices(name string, edit func(choices map[string]any)) {
	var file struct{ Content map[string]json.RawMessage }
	var saved []byte
	var state map[string]json.RawMessage
	var choices map[string]any
	if err := errors.Join(json.Unmarshal([]byte(w.read(name)), &file), json.Unmarshal(file.Content["state"], &saved),
		json.Unmarshal(saved, &state), json.Unmarshal(state["choices"], &choices)); err != nil {
		w.Fatal(err)
	}
	edit(choices)
	state["choices"], _ = json.Marshal(choices)
	saved, _ = json.Marshal(state)
	file.Content["state"], _ = json.Marshal(saved)
	content, _ := json.Marshal(file.Content)
	w.write(name, fmt.Sprintf(`{"format": 1, "sha256": "%x", "content": %s}`, sha256.Sum256(content), content))
}

func TestShardsOfUnlikeProcessorsMerge(t *testing.T) {
	w := newWorkspace(t)
	w.write("net.yaml", quantiles)
	w.runApart(1)
	w.runApart(2, "GODEBUG=cpu.fma=off")
	// Not every processor has FMA to turn off.
	w.editChoices(w.runApart(3), func(choices map[string]any) { choices["horizon"] = choices["horizon"].(float64) * (1 + 1e-15) })
	got, want := w.document(w.run("merge", "d", "--format=json")), w.document(w.run("run", "net.yaml", "--format=json"))
	for i, row := range want.Points[0].Rows {
		if merged := got.Points[0].Rows[i].Value; math.Abs(float64(merged-row.Value)) > 1e-6*float64(row.Value) {
			t.Errorf("%+v is %v in shards, and %v in one run", row.Key(), merged, row.Value)
		}
	}
}

func TestShardsThatReallyDifferAreToldTheWayOut(t *testing.T) {
	w := newWorkspace(t)
	w.write("net.yaml", quantiles)
	odd := w.runApart(1)
	w.runApart(2)
	w.runApart(3)
	w.editChoices(odd, func(choices map[string]any) { choices["horizon"] = choices["horizon"].(float64) * 1.001 })
	saved := w.read(odd)
	w.finish(w.start("fluidsim", "merge", "d"), exitFailed, "shards 1 and 2 chose differently (horizon ")
	w.finish(w.start("fluidsim", "merge", "d"), exitFailed, "the others' choices:\n  "+odd+"\n")
	if w.read(odd) != saved {
		t.Error("the odd shard's work is lost")
	}
	w.finish(w.start("mv", odd, "aside.json"), 0, "")
	w.run("run", "net.yaml", "--out=d", "--shard=1/3")
	if w.run("merge", "d", "--format=json") != w.run("run", "net.yaml", "--format=json") {
		t.Error("the mended shards differ from one run")
	}
}
