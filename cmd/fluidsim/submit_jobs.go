package main

import (
	"cmp"
	"crypto/sha256"
	"fmt"
	"os"
	"path/filepath"
	"strings"

	"github.com/fluidsim/fluidsim/internal/output/atomicfile"
	"github.com/fluidsim/fluidsim/internal/output/readable"
	"github.com/fluidsim/fluidsim/internal/study"
	"github.com/fluidsim/fluidsim/internal/study/slurm"
	"github.com/fluidsim/fluidsim/internal/study/store"
)

// slurmFolder, inside --out, holds the logs and what the jobs run.
const slurmFolder = "slurm"

// studyJobs describes the Slurm jobs of one study in one folder. Its paths are absolute.
type studyJobs struct {
	study             *study.Study
	resources         slurm.Resources
	shards            int
	name              string
	out, dir          string
	program, scenario string
}

func newStudyJobs(s *study.Study, folder *store.Folder, resources slurm.Resources) (*studyJobs, error) {
	out, badOut := filepath.Abs(folder.Dir)
	scenario, badScenario := filepath.Abs(s.Scenario.File)
	program, badProgram := os.Executable()
	// The name is how a later call finds these jobs in the queue.
	place, err := filepath.EvalSymlinks(out)
	if err != nil {
		place = out
	}
	digest := sha256.Sum256([]byte(folder.Manifest.ID + place))
	return &studyJobs{
		study: s, resources: resources, shards: folder.Manifest.Shards, name: fmt.Sprintf("fluidsim-%x", digest[:5]),
		out: out, dir: filepath.Join(out, slurmFolder), program: program, scenario: scenario,
	}, cmp.Or(badOut, badScenario, badProgram)
}

func (j *studyJobs) arrayName() string { return j.name }
func (j *studyJobs) mergeName() string { return j.name + "-merge" }

func (j *studyJobs) array(shards []int) slurm.Job {
	run := j.study.Command(j.program, j.scenario, "--out", j.out)
	return slurm.Job{
		Name: j.arrayName(), Resources: j.resources, Array: store.Ranges(shards), LogDir: j.dir, LogName: "shard-%a.log",
		Command: fmt.Sprintf(`%s --shard "$SLURM_ARRAY_TASK_ID/%d" --workers %d`, readable.ShellLine(run...), j.shards, max(1, j.resources.CPUs)),
	}
}

func (j *studyJobs) merge() slurm.Job {
	resources := j.resources
	resources.CPUs = 1
	return slurm.Job{
		Name: j.mergeName(), Resources: resources, LogDir: j.dir, LogName: "merge.log",
		Command: readable.ShellLine(j.program, "merge", j.out),
	}
}

// snapshot points the jobs at copies of the program and the scenario. While they
// wait in the queue the scenario may be edited, and go run deletes its program.
// A scenario that reads traces stays in place, since their paths start from there.
func (j *studyJobs) snapshot() error {
	scenarioDir := filepath.Join(j.dir, "scenario")
	if err := os.MkdirAll(scenarioDir, 0o777); err != nil {
		return err
	}
	running, err := os.Open(j.program)
	if err != nil {
		return err
	}
	defer func() { _ = running.Close() }()
	j.program = filepath.Join(j.dir, "fluidsim")
	if err := atomicfile.Copy(j.program, 0o777, running); err != nil || j.study.ReadsTraces() {
		return err
	}
	j.scenario = filepath.Join(scenarioDir, filepath.Base(j.scenario))
	return atomicfile.Copy(j.scenario, 0o666, strings.NewReader(j.study.Scenario.Source))
}

func (j *studyJobs) submittedBefore() bool {
	_, err := os.Stat(j.dir)
	return err == nil
}
