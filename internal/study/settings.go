package study

import (
	"cmp"
	"maps"
	"slices"
	"strconv"

	"github.com/fluidsim/fluidsim/scenarios"
	"github.com/fluidsim/fluidsim/sim"
)

// Settings override a scenario's run section. A zero field leaves it as it is.
type Settings struct {
	Seed *uint64 `json:"seed,omitempty"`
	// Replications is a fixed number. Precision replaces a fixed number in the scenario.
	Replications int     `json:"replications,omitempty"`
	Precision    float64 `json:"precision,omitempty"`
	Engine       string  `json:"engine,omitempty"`
	// Budget is in seconds. A saved study goes on under another one.
	Budget float64 `json:"budget,omitempty"`

	// Kernel and Workers change no number, so they are no part of a saved study.
	Kernel  string `json:"-"`
	Workers int    `json:"-"`
}

// Options are the simulator's options for a run section under these settings.
func (s Settings) Options(run scenarios.Run) sim.Options {
	opts := sim.Options{
		Seed: run.Seed, Precision: run.Precision, MaxReplications: run.MaxReplications, Replications: run.Replications,
		Horizon: run.Horizon, Warmup: run.Warmup, Step: run.Step, Budget: cmp.Or(s.Budget, run.Budget),
		Engine: cmp.Or(s.Engine, run.Engine, sim.EngineAuto), Rare: cmp.Or(run.Rare, sim.RareAuto),
		Kernel: s.Kernel, Workers: s.Workers,
	}
	if s.Seed != nil {
		opts.Seed = *s.Seed
	}
	if s.Precision != 0 {
		opts.Precision, opts.Replications = s.Precision, 0
	}
	if s.Replications != 0 {
		opts.Replications = s.Replications
	}
	return opts
}

// Flags are the words that give a command line these settings, and the overrides in set.
func (s Settings) Flags(set scenarios.Overrides) []string {
	var words []string
	for _, name := range slices.Sorted(maps.Keys(set)) {
		words = append(words, "--set", name+"="+set[name])
	}
	if s.Seed != nil {
		words = append(words, "--seed", strconv.FormatUint(*s.Seed, 10))
	}
	if s.Replications > 0 {
		words = append(words, "--replications", strconv.Itoa(s.Replications))
	}
	if s.Precision > 0 {
		words = append(words, "--precision", strconv.FormatFloat(s.Precision, 'g', -1, 64))
	}
	if s.Budget > 0 {
		words = append(words, "--budget", strconv.FormatFloat(s.Budget, 'f', -1, 64)+"s")
	}
	if s.Engine != "" {
		words = append(words, "--engine", s.Engine)
	}
	return words
}

// Command is the words of the command that runs the study, given the names of the program and the file.
func (s *Study) Command(program, file string, more ...string) []string {
	return slices.Concat([]string{program, "run", file}, s.Settings.Flags(s.Scenario.Set), more)
}
