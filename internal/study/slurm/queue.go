package slurm

import (
	"bytes"
	"context"
	"fmt"
	"os"
	"os/exec"
	"slices"
	"strconv"
	"strings"
	"time"
)

// Available reports whether jobs can be submitted from here.
func Available() bool {
	_, err := exec.LookPath("sbatch")
	return err == nil
}

// Submit queues a job, to start once the jobs after have ended in any way, and returns its number.
func Submit(ctx context.Context, job Job, after ...string) (string, error) {
	// Arguments outrank SBATCH_* variables, which outrank the script's directives.
	args := append([]string{"--parsable"}, job.options()...)
	if len(after) > 0 {
		args = append(args, "--dependency=afterany:"+strings.Join(after, ":"))
	}
	out, err := call(ctx, job.Script(), "sbatch", args...)
	if err != nil {
		return "", err
	}
	// A site's wrapper may print notices first, and a federation adds ";cluster".
	words := strings.Fields(out)
	if len(words) > 0 {
		id, _, _ := strings.Cut(words[len(words)-1], ";")
		if _, err := strconv.ParseUint(id, 10, 64); err == nil {
			return id, nil
		}
	}
	return "", fmt.Errorf("sbatch gave no job number: %q", out)
}

// Task is a job, or one task of an array, that is waiting or running.
type Task struct {
	// Job is the number of the job or of the whole array.
	Job string
	// Index is the task's place in its array; zero for a single job.
	Index int
}

// Queued lists the waiting and running tasks of the jobs with these names.
func Queued(ctx context.Context, names ...string) ([]Task, error) {
	out, err := call(ctx, "", "squeue", "--noheader", "--array", "--all", "--name="+strings.Join(names, ","),
		"--states=PENDING,CONFIGURING,RUNNING,SUSPENDED", "--format=%F %K")
	if err != nil {
		return nil, err
	}
	var tasks []Task
	for line := range strings.Lines(out) {
		if fields := strings.Fields(line); len(fields) == 2 {
			index, _ := strconv.Atoi(fields[1]) // "N/A" for a single job
			tasks = append(tasks, Task{fields[0], index})
		}
	}
	return tasks, nil
}

// Cancel ends a job.
func Cancel(ctx context.Context, job string) error {
	_, err := call(ctx, "", "scancel", job)
	return err
}

// Wait returns when no job with one of these names is waiting or running. That
// says nothing about whether they succeeded.
func Wait(ctx context.Context, observe func(queued int), names ...string) error {
	const longestPause, patience = 30 * time.Second, 10
	failures := 0
	for pause := 250 * time.Millisecond; ; pause = min(pause+pause/8, longestPause) {
		tasks, err := Queued(ctx, names...)
		switch {
		case err == nil && len(tasks) == 0:
			return nil
		case err == nil:
			failures = 0
			observe(len(tasks))
		case failures == patience: // a busy controller times out now and then
			return err
		default:
			failures++
		}
		select {
		case <-ctx.Done():
			return ctx.Err()
		case <-time.After(pause):
		}
	}
}

func call(ctx context.Context, input, program string, args ...string) (string, error) {
	var stdout, stderr bytes.Buffer
	cmd := exec.CommandContext(ctx, program, args...)
	cmd.Stdin, cmd.Stdout, cmd.Stderr = strings.NewReader(input), &stdout, &stderr
	// A user's default filters could hide the jobs.
	cmd.Env = slices.DeleteFunc(os.Environ(), func(variable string) bool {
		return strings.HasPrefix(variable, "SQUEUE_") || strings.HasPrefix(variable, "SCANCEL_")
	})
	if err := cmd.Run(); err != nil {
		if ctx.Err() != nil {
			return "", ctx.Err()
		}
		return "", fmt.Errorf("%s failed (%w): %s", program, err, strings.TrimSpace(stderr.String()))
	}
	return stdout.String(), nil
}
