package main

import (
	"bytes"
	"context"
	"encoding/json"
	"fmt"
	"io"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"slices"
	"strconv"
	"strings"
	"time"
)

// rounds is how often a timed program runs. The best counts, since noise only adds time.
const rounds = 3

// rig builds and runs the programs, in a temporary folder.
type rig struct {
	ctx    context.Context
	folder string
	log    io.Writer
}

// usage is what a program took, in seconds and bytes.
type usage struct {
	cpu, elapsed, memory float64
}

func (r *rig) program(name string) string {
	if runtime.GOOS == "windows" {
		name += ".exe"
	}
	return filepath.Join(r.folder, name)
}

func (r *rig) buildFluidsim() error {
	_, err := r.execute("", nil, "go", "build", "-o", r.program("fluidsim"), "github.com/fluidsim/fluidsim/cmd/fluidsim")
	return err
}

// execute runs a program to its end. Its output goes to out, unless that is nil.
func (r *rig) execute(input string, out *bytes.Buffer, name string, args ...string) (usage, error) {
	var complaint bytes.Buffer
	command := exec.CommandContext(r.ctx, name, args...)
	command.Stdin, command.Stderr = strings.NewReader(input), &complaint
	if out != nil {
		command.Stdout = out
	}
	start := time.Now()
	if err := command.Run(); err != nil {
		return usage{}, fmt.Errorf("%s: %w\n%s", filepath.Base(name), err, complaint.String())
	}
	state := command.ProcessState
	return usage{(state.UserTime() + state.SystemTime()).Seconds(), time.Since(start).Seconds(), peakMemory(state)}, nil
}

// outcome is what a simulator took and found.
type outcome struct {
	usage
	Run  settings
	Rows []row
}

type row struct {
	key
	Value, Low, High float64
}

type key struct {
	Metric, Node, Flow string
	Level              float64
}

// simulate runs the fluidsim command on a workload.
func (r *rig) simulate(w workload, workers int) (outcome, error) {
	text, err := json.Marshal(w)
	if err != nil {
		return outcome{}, err
	}
	return r.simulateText(w.title(), text, workers)
}

func (r *rig) simulateText(name string, scenario []byte, workers int) (outcome, error) {
	var out bytes.Buffer
	used, err := r.runText(name, scenario, workers, &out)
	if err != nil {
		return outcome{}, err
	}
	var document struct{ Points [1]outcome }
	err = json.Unmarshal(out.Bytes(), &document)
	document.Points[0].usage = used
	return document.Points[0], err
}

func (r *rig) runFluidsim(w workload, workers int) (usage, error) {
	text, err := json.Marshal(w)
	if err != nil {
		return usage{}, err
	}
	return r.runText(w.title(), text, workers, nil)
}

func (r *rig) runText(name string, scenario []byte, workers int, out *bytes.Buffer) (usage, error) {
	file := filepath.Join(r.folder, "workload.yaml")
	if err := os.WriteFile(file, scenario, 0o600); err != nil {
		return usage{}, err
	}
	used, err := r.execute("", out, r.program("fluidsim"), "run", file, "--format", "json", "--workers", strconv.Itoa(workers))
	if err != nil {
		return used, fmt.Errorf("%s: %w", name, err)
	}
	fmt.Fprintf(r.log, "%s: %s, %s\n", name, seconds(used.cpu), megabytes(used.memory))
	return used, nil
}

// contender is one side of a race.
type contender func() (outcome, error)

func (r *rig) fluidsim(w workload, workers int) contender {
	return func() (outcome, error) { return r.simulate(w, workers) }
}

// race gives the best times of each contender. They take turns, so that a slow
// spell of the machine falls on all of them.
func race(contenders ...contender) ([]outcome, error) {
	best := make([]outcome, len(contenders))
	for round := range rounds {
		for i, run := range contenders {
			o, err := run()
			if err != nil {
				return nil, err
			}
			if round > 0 {
				o.cpu, o.elapsed = min(o.cpu, best[i].cpu), min(o.elapsed, best[i].elapsed)
			}
			best[i] = o
		}
	}
	return best, nil
}

// difference is the relative difference, with its sign, that is largest among the
// reference's rows of some metrics. It is NaN if o lacks one of them, or if there is none.
func (o outcome) difference(reference outcome, metrics ...string) float64 {
	values := map[key]float64{}
	for _, r := range o.Rows {
		values[r.key] = r.Value
	}
	largest := math.NaN()
	for _, r := range reference.Rows {
		if !slices.Contains(metrics, r.Metric) {
			continue
		}
		value, found := values[r.key]
		if !found {
			return math.NaN()
		}
		if d := value/r.Value - 1; math.IsNaN(largest) || math.Abs(d) > math.Abs(largest) {
			largest = d
		}
	}
	return largest
}
