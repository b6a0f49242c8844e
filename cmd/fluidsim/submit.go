package main

import (
	"fmt"
	"os"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/fluidsim/fluidsim/internal/output/readable"
	"github.com/fluidsim/fluidsim/internal/study"
	"github.com/fluidsim/fluidsim/internal/study/slurm"
)

type submitCommand struct {
	output
	set                     map[string]string
	settings                study.Settings
	resources               slurm.Resources
	dir                     string
	shards                  int
	overwrite, wait, dryRun bool
}

func newSubmitCommand() *cobra.Command {
	var c submitCommand
	cmd := &cobra.Command{
		Use:   "submit FILE --out DIR --shards N",
		Short: "Run a scenario as a Slurm job array, with a job that merges it",
		Long: `Run a scenario as a Slurm job array, with a job that merges it.

The nodes must share DIR. The same command again submits only what is missing.`,
		Example: "  fluidsim submit sweep.yaml --out sweep --shards 50 --cpus 4 --time 2:00:00 --wait",
		Args:    oneArgument("scenario file"),
		RunE:    func(cmd *cobra.Command, args []string) error { return c.run(cmd, args[0]) },
	}
	flags := cmd.Flags()
	addOutFlag(cmd, &c.dir, "folder for progress, logs and results")
	addCountFlag(cmd, &c.shards, "shards", "tasks in the array", maxShards)
	_, _ = cmd.MarkFlagRequired("out"), cmd.MarkFlagRequired("shards")
	flags.StringVar(&c.resources.Partition, "partition", "", "Slurm partition `NAME`")
	flags.StringVar(&c.resources.Account, "account", "", "Slurm account `NAME`")
	flags.StringVar(&c.resources.Time, "time", "", "time `LIMIT` of each task, such as 2:00:00")
	flags.StringVar(&c.resources.Memory, "mem", "", "memory `SIZE` of each task, such as 2G")
	addCountFlag(cmd, &c.resources.CPUs, "cpus", "CPUs of each task (default 1)", anyCount)
	flags.SetNormalizeFunc(func(_ *pflag.FlagSet, name string) pflag.NormalizedName {
		if name == "cpus-per-task" { // sbatch's own name
			return "cpus"
		}
		return pflag.NormalizedName(name)
	})
	flags.BoolVar(&c.wait, "wait", false, "stay until the results are merged, and print them")
	flags.BoolVar(&c.dryRun, "dry-run", false, "print the batch scripts, and change nothing")
	addOverwriteFlag(cmd, &c.overwrite)
	addSetFlag(cmd, &c.set)
	addStudyFlags(cmd, &c.settings)
	c.addFlags(cmd)
	return cmd
}

func (c *submitCommand) run(cmd *cobra.Command, file string) error {
	if c.check && !c.wait {
		return badInputf("--check needs --wait; or give it to 'fluidsim merge' later")
	}
	scenario, err := loadScenario(cmd, file, c.set)
	if err != nil {
		return err
	}
	s := &study.Study{Scenario: scenario, Settings: c.settings, Warn: warner(cmd)}
	seconds, err := s.Forecast(cmd.Context())
	if err != nil {
		return inFile(file, err)
	}
	if c.dryRun {
		return c.printScripts(cmd, s)
	}
	if !slurm.Available() {
		return c.errNoSlurm(s)
	}
	folder, err := s.Claim(cmd.Context(), c.dir, c.shards, c.overwrite)
	if err != nil {
		return err
	}
	defer folder.Close()
	if each := seconds / float64(c.shards*max(1, c.resources.CPUs)); each >= longRun {
		warn(cmd, "this is a long run, roughly %s for each task", roughDuration(each))
	}
	jobs, err := newStudyJobs(s, folder, c.resources)
	if err != nil {
		return err
	}
	if _, set := os.LookupEnv(slurm.WaitVariable); set && !c.wait {
		warn(cmd, "%s is ignored; --wait waits for the results", slurm.WaitVariable)
	}
	call := &submission{submitCommand: c, cmd: cmd, folder: folder, jobs: jobs}
	// Under the lock, two calls at once cannot both find a shard missing.
	if err := folder.AsOnlySubmitter(cmd.Context(), call.submitMissing); err != nil {
		return err
	}
	return call.follow()
}

func (c *submitCommand) printScripts(cmd *cobra.Command, s *study.Study) error {
	folder, err := s.Preview(c.dir, c.shards, c.overwrite)
	if err != nil {
		return err
	}
	missing, err := s.Unfinished(folder, func(string) {})
	if err != nil {
		return err
	}
	jobs, err := newStudyJobs(s, folder, c.resources)
	if err != nil {
		return err
	}
	scripts := jobs.merge().Script()
	if len(missing) > 0 {
		scripts = jobs.array(missing).Script() + "\n# Then, with --dependency=afterany on the array:\n" + scripts
	}
	_, err = fmt.Fprint(cmd.OutOrStdout(), scripts)
	return err
}

func (c *submitCommand) errNoSlurm(s *study.Study) error {
	run := s.Command("fluidsim", s.Scenario.File, "--out", c.dir)
	if c.overwrite {
		run = append(run, "--overwrite")
	}
	return fmt.Errorf(`sbatch was not found, so there is no Slurm to submit to.
With any other launcher, run this for each I from 1 to %d, in any order:
  %s --shard I/%[1]d
and then:
  %[3]s`, c.shards, readable.ShellLine(run...), readable.ShellLine("fluidsim", "merge", c.dir))
}
