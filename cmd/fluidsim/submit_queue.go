package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"path/filepath"
	"slices"

	"github.com/spf13/cobra"

	"github.com/fluidsim/fluidsim/internal/output/readable"
	"github.com/fluidsim/fluidsim/internal/study/slurm"
	"github.com/fluidsim/fluidsim/internal/study/store"
)

// submission is one call of submit, from the moment that it has its folder.
type submission struct {
	*submitCommand
	cmd    *cobra.Command
	folder *store.Folder
	jobs   *studyJobs
	ledger *slurm.Ledger
	// told holds what has been said, so that nothing is said twice.
	told []string
}

func (s *submission) queue() slurm.Queue {
	return slurm.Queue{Names: []string{s.jobs.arrayName(), s.jobs.mergeName()}, Clusters: s.ledger.Clusters()}
}

// queued sorts what earlier calls left in the queue. Outdated tasks cannot start, and asked for
// something other than this call does. If Slurm cannot tell, it is safe to go on, because a shard
// that runs twice counts once.
func (s *submission) queued() (shards, merges, outdated []slurm.Task) {
	if !s.jobs.submittedBefore() {
		return nil, nil, nil
	}
	tasks, err := s.queue().Settled(s.cmd.Context())
	if err != nil {
		warn(s.cmd, "%v; taking the queue to be empty", err)
	}
	for _, task := range tasks {
		switch {
		case task.Blocked() && !s.ledger.Repeats(task.Job, s.resources):
			outdated = append(outdated, task)
		case task.Index > 0:
			shards = append(shards, task)
		default:
			merges = append(merges, task)
		}
	}
	return shards, merges, outdated
}

// submitMissing queues the shards that are neither finished nor queued, and a merge after them.
func (s *submission) submitMissing() error {
	ctx := s.cmd.Context()
	s.ledger = slurm.OpenLedger(filepath.Join(s.jobs.dir, "jobs.json"))
	// The queue is read first: a task that ends in between is then found finished.
	shards, merges, outdated := s.queued()
	missing, err := s.jobs.study.Unfinished(s.folder, warner(s.cmd))
	if err = cmp.Or(err, ctx.Err()); err != nil {
		return err
	}
	if _, err := store.LoadResults(s.dir); err == nil && len(missing) == 0 {
		s.cancel(outdated)
		s.note(s.cmd, "Nothing to submit: the study is finished; open %s", reportPath(s.dir))
		return nil
	}
	var after []slurm.ID
	for _, task := range shards {
		missing = slices.DeleteFunc(missing, func(shard int) bool { return shard == task.Index })
		if !slices.Contains(after, task.Job) {
			after = append(after, task.Job)
		}
	}
	if len(missing) == 0 && len(merges) > 0 && len(outdated) == 0 {
		if tasks := append(shards, merges...); !slices.ContainsFunc(tasks, slurm.Task.Hopeless) {
			s.note(s.cmd, "Nothing to submit: what is missing is in the queue, ahead of merge job %s.", merges[0].Job)
		}
		return nil
	}
	if err := cmp.Or(s.jobs.snapshot(), s.folder.Exclusively(ctx, s.folder.RemoveResults)); err != nil {
		return err
	}
	if len(missing) > 0 {
		array := s.jobs.array(missing)
		if len(after) > 0 {
			array.Cluster = after[0].Cluster // one merge job waits for both
		}
		id, err := s.submit(array)
		if err != nil {
			return err
		}
		s.note(s.cmd, "Submitted job %s: %s of %d (%s).", id, readable.Count(len(missing), "shard"), s.shards, store.Ranges(missing))
		after = append(after, id)
	}
	_ = slurm.Cancel(ctx, merges) // they would only fail for want of the new shards
	s.cancel(outdated)
	id, err := s.submit(s.jobs.merge(), after...)
	if err == nil {
		s.note(s.cmd, "Submitted job %s: the merge. Logs go to %s.", id, filepath.Join(s.dir, slurmFolder))
	}
	return err
}

func (s *submission) submit(job slurm.Job, after ...slurm.ID) (slurm.ID, error) {
	id, warnings, err := slurm.Submit(s.cmd.Context(), job, after...)
	if err != nil {
		return id, err
	}
	for _, warning := range warnings {
		if s.isNews(warning) {
			warn(s.cmd, "%s", warning)
		}
	}
	return id, s.ledger.Add(id, s.resources)
}

func (s *submission) cancel(outdated []slurm.Task) {
	if err := slurm.Cancel(s.cmd.Context(), outdated); err != nil {
		warn(s.cmd, "%v", err)
		return
	}
	for _, task := range outdated {
		if text := fmt.Sprintf("Cancelled the tasks of job %s that could not start (%s).", task.Job, task.Reason); s.isNews(text) {
			s.note(s.cmd, "%s", text)
		}
	}
}

func (s *submission) isNews(text string) bool {
	known := slices.Contains(s.told, text)
	if !known {
		s.told = append(s.told, text)
	}
	return !known
}

// explain says why tasks are waiting. It clears the bar first.
func (s *submission) explain(tasks []slurm.Task, bar *progress) {
	for _, task := range tasks {
		text := fmt.Sprintf("Job %s is pending: %s.", task.Job, task.Reason)
		switch {
		case task.Reason == "", task.Reason == "Dependency" && task.Index == 0, !s.isNews(text):
		case task.Hopeless():
			bar.warn(fmt.Sprintf("job %s can never start as it is (%s); submit again with corrected flags, which replaces it", task.Job, task.Reason))
		case task.Blocked():
			bar.warn(fmt.Sprintf("job %s is pending: %s; if its flags are the cause, submit again with others, which replaces it", task.Job, task.Reason))
		default:
			bar.clear()
			s.note(s.cmd, "%s", text)
		}
	}
}

// follow explains the queue as it stands and, with --wait, until it is empty or can move no further.
func (s *submission) follow() error {
	bar := newProgress(s.cmd, s.quiet)
	if !s.wait {
		tasks, _ := s.queue().Tasks(s.cmd.Context()) // the jobs are submitted, whatever squeue says
		s.explain(tasks, bar)
		return nil
	}
	hopeless := false
	err := s.queue().Watch(s.cmd.Context(), func(tasks []slurm.Task) bool {
		s.explain(tasks, bar)
		bar.show(readable.Count(len(tasks), "task")+" in the queue", 1-float64(len(tasks))/float64(s.shards+1))
		hopeless = slices.ContainsFunc(tasks, slurm.Task.Hopeless)
		return !slices.ContainsFunc(tasks, func(t slurm.Task) bool { return !t.Hopeless() && (!hopeless || t.Reason != "Dependency") })
	})
	bar.clear()
	switch {
	case errors.Is(err, context.Canceled):
		return interrupted("; the jobs go on, and the same command waits for them again")
	case err != nil:
		return err
	case hopeless:
		return errors.New("what is left in the queue can never start, so there is nothing to wait for")
	}
	return s.printResults()
}

// printResults believes the files, not the queue: a cancelled job also leaves it.
func (s *submission) printResults() error {
	remedy := fmt.Sprintf("see the logs in %s; the same command submits what is missing", s.jobs.dir)
	if err := requireShards(s.cmd, s.folder, remedy); err != nil {
		return err
	}
	doc, err := store.LoadResults(s.dir)
	if err != nil {
		return fmt.Errorf("the merge job left no results; %s", remedy)
	}
	return cmp.Or(s.print(s.cmd, doc), s.verdict(doc))
}
