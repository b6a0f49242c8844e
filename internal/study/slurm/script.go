// Package slurm submits batch jobs to Slurm and watches its queue.
package slurm

import (
	"fmt"
	"path/filepath"
	"strconv"
	"strings"
	"unicode"

	"github.com/fluidsim/fluidsim/internal/output/readable"
)

// Resources are passed on to sbatch. A zero field leaves the cluster's default.
type Resources struct {
	Partition, Account, Time, Memory string
	CPUs                             int
}

// Job is a batch job, or an array of them.
type Job struct {
	Name string
	Resources
	// Cluster is "" to leave the choice to sbatch.
	Cluster string
	// Array lists the tasks, as in "1-3,7". It is empty for a single job.
	Array string
	// LogDir is an absolute path that exists. LogName may hold sbatch's patterns, such as %a.
	LogDir, LogName string
	// Command is a line of shell, with users' text passed through Quote.
	Command string
}

func (j Job) options() []string {
	options := []string{"--job-name=" + j.Name, "--nodes=1", "--ntasks=1", "--cpus-per-task=" + strconv.Itoa(max(1, j.CPUs))}
	for _, option := range [][2]string{
		{"array", j.Array}, {"partition", j.Partition}, {"account", j.Account}, {"time", j.Time}, {"mem", j.Memory},
	} {
		if option[1] != "" {
			options = append(options, "--"+option[0]+"="+option[1])
		}
	}
	return append(options, "--output="+j.logPattern(), "--open-mode=append")
}

func (j Job) logPattern() string {
	if strings.Contains(j.LogDir, `\`) {
		// After a backslash Slurm expands no pattern, so the tasks share one log.
		return strings.ReplaceAll(filepath.Join(j.LogDir, j.Name+".log"), `\`, `\\`)
	}
	return filepath.Join(strings.ReplaceAll(j.LogDir, "%", "%%"), j.LogName)
}

// Script is the job's batch script.
func (j Job) Script() string {
	var script strings.Builder
	script.WriteString("#!/bin/sh\n")
	for _, option := range j.options() {
		// A directive cannot hold a line break. Submit repeats every option as an argument.
		if !strings.ContainsFunc(option, unicode.IsControl) {
			fmt.Fprintf(&script, "#SBATCH %s\n", directive(option))
		}
	}
	fmt.Fprintf(&script, "exec %s\n", j.Command)
	return script.String()
}

// directive quotes an option by the rules of #SBATCH lines, which are not the shell's.
func directive(option string) string {
	name, value, _ := strings.Cut(option, "=")
	if readable.ShellLine(value) == value {
		return option
	}
	return name + `="` + strings.NewReplacer(`\`, `\\`, `"`, `\"`).Replace(value) + `"`
}
