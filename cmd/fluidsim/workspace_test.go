//go:build unix

package main

import (
	"bytes"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
	"time"
)

// sweep takes its number of replications from the command line or the precision.
const sweep = `
params: {n: 10}
sweep: {n: [10, 20, 30]}
nodes: [{name: a, capacity: 1}, {name: b, capacity: 1, buffer: 2}]
flows:
  - {name: through, count: n, path: [a, b], sigma: 1, rho: 0.5/n, peak: 2}
  - {name: cross, count: 2, path: [b], sigma: 2, rho: 0.1, peak: 3}
`

// workspace is a folder, holding sweep.yaml, in which to run real processes.
type workspace struct {
	*testing.T
	dir string
}

type process struct {
	*exec.Cmd
	stdout, stderr bytes.Buffer
}

func newWorkspace(t *testing.T) workspace {
	w := workspace{t, t.TempDir()}
	w.write("sweep.yaml", sweep)
	return w
}

func (w workspace) write(name, text string) {
	w.Helper()
	if err := os.WriteFile(filepath.Join(w.dir, name), []byte(text), 0o666); err != nil {
		w.Fatal(err)
	}
}

// read gives nothing for a file that does not exist.
func (w workspace) read(name string) string {
	data, _ := os.ReadFile(filepath.Join(w.dir, name))
	return string(data)
}

func (w workspace) start(program string, args ...string) *process {
	w.Helper()
	p := &process{Cmd: exec.CommandContext(w.Context(), program, args...)}
	p.Dir, p.Stdout, p.Stderr = w.dir, &p.stdout, &p.stderr
	if err := p.Start(); err != nil {
		w.Fatal(err)
	}
	return p
}

// finish waits for a process that must end with a status, and say something on standard error.
func (w workspace) finish(p *process, status int, says string) string {
	w.Helper()
	if got := exitStatus(p.Wait()); got != status || !strings.Contains(p.stderr.String(), says) {
		w.Fatalf("%q: exit status %d, want %d and %q in:\n%s", p.Args, got, status, says, &p.stderr)
	}
	return p.stdout.String()
}

func (w workspace) run(args ...string) string {
	w.Helper()
	return w.finish(w.start("fluidsim", args...), 0, "")
}

func (w workspace) await(what string, happened func() bool) {
	w.Helper()
	for deadline := time.Now().Add(2 * time.Minute); !happened(); time.Sleep(2 * time.Millisecond) {
		if time.Now().After(deadline) {
			w.Fatalf("gave up waiting for %s", what)
		}
	}
}

func (w workspace) awaitChange(name string) {
	w.Helper()
	before := w.read(name)
	w.await("a change in "+name, func() bool { return w.read(name) != before })
}
