package slurm

import (
	"context"
	"errors"
	"slices"
	"strconv"
	"strings"
	"time"
)

// Task is a job, or one task of an array, that has not ended.
type Task struct {
	Job ID
	// Index is the task's place in its array; zero for a single job.
	Index int
	// Reason is Slurm's word for why a task is waiting, or "".
	Reason     string
	completing bool
}

// Hopeless reports whether the task asks for what it will never be given. Slurm accepts such jobs by default.
func (t Task) Hopeless() bool {
	has := func(part string) bool { return strings.Contains(t.Reason, part) }
	// Limits on a user or a group pass when other jobs end. Limits on one job or node do not.
	isLimit := strings.HasPrefix(t.Reason, "QOS") || strings.HasPrefix(t.Reason, "Assoc")
	return isLimit && (has("PerJob") || has("PerNode") || has("QOSMin")) || slices.Contains([]string{
		"PartitionTimeLimit", "PartitionNodeLimit", "BadConstraints", "MaxMemPerLimit",
		"InvalidAccount", "InvalidQOS", "AccountNotAllowed", "QOSNotAllowed", "DependencyNeverSatisfied",
	}, t.Reason)
}

// Blocked reports whether the task is hopeless, or its partition does not take it as things stand.
// PartitionConfig is not called hopeless, since a new job shows it until the scheduler finds the true reason.
func (t Task) Blocked() bool {
	return t.Hopeless() || slices.Contains([]string{"PartitionDown", "PartitionInactive", "PartitionConfig"}, t.Reason)
}

// Queue is the jobs with some names, on some clusters.
type Queue struct{ Names, Clusters []string }

// Tasks lists what is in the queue. After an error, it still has the tasks of the clusters that answered.
func (q Queue) Tasks(ctx context.Context) (tasks []Task, err error) {
	for _, cluster := range q.Clusters {
		// No --states: a list of states misses a task that has just been requeued or held.
		out, _, failure := call(ctx, "", "squeue",
			onCluster(cluster, "--noheader", "--array", "--all", "--name="+strings.Join(q.Names, ","), "--format=%F %K %T %r")...)
		err = errors.Join(err, failure)
		for line := range strings.Lines(out) {
			fields := strings.Fields(line)
			if len(fields) < 3 || !isNumber(fields[0]) { // such as "CLUSTER: name"
				continue
			}
			task := Task{Job: ID{fields[0], cluster}, completing: fields[2] == "COMPLETING"}
			task.Index, _ = strconv.Atoi(fields[1]) // "N/A" for a single job
			if reason := strings.Join(fields[3:], " "); reason != "None" && fields[2] != "RUNNING" && !task.completing {
				task.Reason = reason
			}
			tasks = append(tasks, task)
		}
	}
	return tasks, err
}

// Settled is Tasks, once those that are now completing have shown whether they end or are requeued.
func (q Queue) Settled(ctx context.Context) ([]Task, error) {
	const patience = time.Minute // twice Slurm's default KillWait
	tasks, err := q.Tasks(ctx)
	completing := slices.DeleteFunc(slices.Clone(tasks), func(t Task) bool { return !t.completing })
	if err != nil || len(completing) == 0 {
		return tasks, err
	}
	began := time.Now()
	err = q.Watch(ctx, func(now []Task) bool {
		tasks = now
		return time.Since(began) > patience || !slices.ContainsFunc(completing, func(t Task) bool { return slices.Contains(now, t) })
	})
	return tasks, err
}

// Watch shows the queue to enough, at growing intervals, until that returns true.
func (q Queue) Watch(ctx context.Context, enough func([]Task) bool) error {
	const longestPause, patience = 30 * time.Second, 10
	failures := 0
	for pause := 250 * time.Millisecond; ; pause = min(pause+pause/8, longestPause) {
		tasks, err := q.Tasks(ctx)
		switch {
		case err == nil && enough(tasks):
			return nil
		case err == nil:
			failures = 0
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
