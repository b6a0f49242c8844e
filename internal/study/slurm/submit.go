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
)

// ID names a job, or a whole array. Cluster is "" for the one that Slurm's commands use by default.
type ID struct {
	Number  string `json:"number"`
	Cluster string `json:"cluster,omitempty"`
}

func (id ID) String() string {
	if id.Cluster == "" {
		return id.Number
	}
	return id.Number + " on cluster " + id.Cluster
}

func onCluster(cluster string, args ...string) []string {
	if cluster == "" {
		return args
	}
	return append([]string{"--clusters=" + cluster}, args...)
}

// Available reports whether jobs can be submitted from here.
func Available() bool {
	_, err := exec.LookPath("sbatch")
	return err == nil
}

// Submit queues a job, to start once the jobs after have ended in any way. It joins them
// on their cluster, since it could not wait for them elsewhere. Warnings are sbatch's own lines.
func Submit(ctx context.Context, job Job, after ...ID) (id ID, warnings []string, err error) {
	// Arguments outrank SBATCH_* variables, which outrank the script's directives.
	args := append([]string{"--parsable"}, job.options()...)
	if len(after) > 0 {
		job.Cluster = after[0].Cluster
		dependency := "--dependency=afterany"
		for _, earlier := range after {
			if earlier.Cluster == job.Cluster {
				dependency += ":" + earlier.Number
			}
		}
		args = append(args, dependency)
	}
	out, warned, err := call(ctx, job.Script(), "sbatch", onCluster(job.Cluster, args...)...)
	if err != nil {
		return id, nil, err
	}
	// A site's wrapper may print notices first.
	if words := strings.Fields(out); len(words) > 0 {
		id.Number, id.Cluster, _ = strings.Cut(words[len(words)-1], ";")
	}
	if !isNumber(id.Number) {
		return id, nil, fmt.Errorf("sbatch gave no job number: %q", out+warned)
	}
	if id.Cluster == "" {
		id.Cluster = job.Cluster
	}
	return id, strings.FieldsFunc(warned, func(c rune) bool { return c == '\n' }), nil
}

func isNumber(text string) bool {
	_, err := strconv.ParseUint(text, 10, 64)
	return err == nil
}

// Cancel ends tasks, and leaves the others of their arrays.
func Cancel(ctx context.Context, tasks []Task) error {
	byCluster := map[string][]string{}
	for _, task := range tasks {
		name := task.Job.Number
		if task.Index > 0 {
			name += "_" + strconv.Itoa(task.Index)
		}
		byCluster[task.Job.Cluster] = append(byCluster[task.Job.Cluster], name)
	}
	for cluster, names := range byCluster {
		if _, _, err := call(ctx, "", "scancel", onCluster(cluster, names...)...); err != nil {
			return err
		}
	}
	return nil
}

// WaitVariable would keep sbatch from returning until the array has ended, before its merge is submitted.
const WaitVariable = "SBATCH_WAIT"

// environment is the user's, less the filters that could hide jobs and what would change how they are submitted.
func environment() []string {
	return slices.DeleteFunc(os.Environ(), func(variable string) bool {
		name, _, _ := strings.Cut(variable, "=")
		return strings.HasPrefix(name, "SQUEUE_") || strings.HasPrefix(name, "SCANCEL_") || name == WaitVariable || name == "SBATCH_ARRAY_INX"
	})
}

func call(ctx context.Context, input, program string, args ...string) (out, warned string, err error) {
	var stdout, stderr bytes.Buffer
	cmd := exec.CommandContext(ctx, program, args...)
	cmd.Stdin, cmd.Stdout, cmd.Stderr, cmd.Env = strings.NewReader(input), &stdout, &stderr, environment()
	if err := cmd.Run(); err != nil {
		if ctx.Err() != nil {
			return "", "", ctx.Err()
		}
		return "", "", fmt.Errorf("%s failed (%w): %s", program, err, strings.TrimSpace(stderr.String()))
	}
	return stdout.String(), stderr.String(), nil
}
