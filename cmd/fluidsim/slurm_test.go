//go:build slurm && linux

package main

import (
	"os"
	"os/exec"
	"regexp"
	"strings"
	"testing"
)

func startCluster(t *testing.T) {
	const script = "../../.ci/local-cluster.sh"
	dir, err := os.MkdirTemp("", "slurm") // t.TempDir is too long for a socket
	if err != nil {
		t.Fatal(err)
	}
	if out, err := exec.Command(script, "start", dir).CombinedOutput(); err != nil {
		t.Fatalf("%v: %s", err, out)
	}
	t.Setenv("SLURM_CONF", dir+"/slurm.conf")
	t.Cleanup(func() {
		if out, err := exec.Command(script, "stop", dir).CombinedOutput(); err != nil {
			t.Errorf("%v: %s", err, out)
		}
		_ = os.RemoveAll(dir)
	})
}

func (w workspace) slurm(program string, args ...string) string {
	w.Helper()
	return strings.TrimSpace(w.finish(w.start(program, args...), 0, ""))
}

func TestSlurm(t *testing.T) {
	startCluster(t)
	t.Run("a cancelled task is submitted again", cancelAndSubmitAgain)
	t.Run("a requeued task is not submitted twice", requeueAndSubmitAgain)
	t.Run("a job past the time limit is replaced", replaceHopelessJob)
	t.Run("sbatch's refusal is passed on", func(t *testing.T) {
		w := newWorkspace(t)
		w.finish(w.start("fluidsim", "submit", "sweep.yaml", "--out=d", "--shards=2", "--partition=none"), exitFailed, "nvalid partition")
	})
}

func cancelAndSubmitAgain(t *testing.T) {
	const file, dir = "it's $(a) sweep.yaml", `100%a "out" #1; x`
	w := newWorkspace(t)
	w.write(file, sweep)
	want := w.run("run", file, "--replications=3000", "--format=json", "--out=local")
	submit := []string{"submit", file, "--replications=3000", "--format=json", "--out", dir, "--shards=3", "--partition=local", "--time=5", "--account=lab"}

	// With the partition down, the tasks are sure to be waiting.
	w.slurm("scontrol", "update", "PartitionName=local", "State=DOWN")
	first := w.start("fluidsim", submit...)
	w.finish(first, 0, "3 shards of 3")
	array := regexp.MustCompile(`job (\d+)`).FindStringSubmatch(first.stderr.String())[1]
	if got := w.slurm("squeue", "-h", "-j", array, "-o", "%P %l %a"); got != "local 5:00 lab" {
		t.Errorf("the array has %q", got)
	}
	w.finish(w.start("fluidsim", submit...), 0, "Nothing to submit")
	w.await("the reason", func() bool { return w.slurm("squeue", "-h", "-j", array, "-o", "%r") == "PartitionDown" })
	w.finish(w.start("fluidsim", submit...), 0, "is pending: PartitionDown")
	w.slurm("scancel", array+"_2")

	// The queued tasks do not depend on the user's file.
	w.write(file, "edited")
	w.slurm("scontrol", "update", "PartitionName=local", "State=UP")
	w.await("the merge job to fail", func() bool { return strings.Contains(w.read(dir+"/slurm/merge.log"), "unfinished: 2/3;") })
	w.await("an empty queue", func() bool { return w.slurm("squeue", "-h") == "" })
	w.write(file, sweep)

	if got := w.finish(w.start("fluidsim", append(submit, "--wait")...), 0, "1 shard of 3 (2)"); got != want {
		t.Errorf("on the cluster:\n%s\nlocally:\n%s", got, want)
	}
	if w.read(dir+"/results.json") != w.read("local/results.json") || w.read(dir+"/report.html") == "" {
		t.Error("the saved results differ, or have no report")
	}
	if log := w.read(dir + "/slurm/shard-1.log"); strings.Count(log, "is done") != 1 {
		t.Errorf("shard 1 should have run once: %q", log)
	}
	w.finish(w.start("fluidsim", submit...), 0, "the study is finished")
}

// submitted gives the number of the array that a call of submit makes.
func (w workspace) submitted(says string, args ...string) string {
	w.Helper()
	p := w.start("fluidsim", args...)
	w.finish(p, 0, says)
	return regexp.MustCompile(`Submitted job (\d+)`).FindStringSubmatch(p.stderr.String())[1]
}

// The tasks never end, so sbatch would never return if it saw SBATCH_WAIT.
func requeueAndSubmitAgain(t *testing.T) {
	t.Setenv("SBATCH_WAIT", "1")
	w := newWorkspace(t)
	submit := []string{"submit", "sweep.yaml", "--replications=1e12", "--out=d", "--shards=2"}
	array := w.submitted("SBATCH_WAIT is ignored", submit...)
	w.await("both tasks to run", func() bool { return w.slurm("squeue", "-h", "-r", "-j", array, "-o", "%T") == "RUNNING\nRUNNING" })
	w.slurm("scontrol", "requeue", array+"_1")
	w.slurm("scontrol", "requeuehold", array+"_2")
	w.finish(w.start("fluidsim", submit...), 0, "Nothing to submit")
	w.finish(w.start("fluidsim", submit...), 0, "held")
	if queue := w.slurm("squeue", "-h", "-r", "-o", "%i"); len(strings.Fields(queue)) != 3 {
		t.Errorf("want two tasks and a merge, and the queue holds %q", queue)
	}
	w.slurm("scancel", "--partition=local")
}

func replaceHopelessJob(t *testing.T) {
	t.Setenv("SBATCH_WAIT", "1")
	w := newWorkspace(t)
	w.slurm("scontrol", "update", "PartitionName=local", "MaxTime=10")
	submit := []string{"submit", "sweep.yaml", "--replications=100", `--out=a\b %j`, "--shards=2"}
	array := w.submitted("2 shards of 2", append(submit, "--time=20")...)
	w.finish(w.start("fluidsim", append(submit, "--time=20", "--wait")...), exitFailed, "job "+array+" can never start as it is (PartitionTimeLimit)")
	w.finish(w.start("fluidsim", append(submit, "--time=10", "--wait")...), 0, "Cancelled the tasks of job "+array)
	if queue := w.slurm("squeue", "-h"); queue != "" || w.read(`a\b %j/results.json`) == "" {
		t.Errorf("no results, or jobs left in the queue: %s", queue)
	}
}
