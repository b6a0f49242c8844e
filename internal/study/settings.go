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

	// Kernel and Workers change no number, so they are no part of a saved study.
	Kernel  string `json:"-"`
	Workers int    `json:"-"`
}

// Options are the simulator's options for a run section under these settings.
func (s Settings) Options(run scenarios.Run) sim.Options {
	opts := sim.Options{
		Seed: run.Seed, Precision: run.Precision, MaxReplications: run.MaxReplications, Replications: run.Replications,
		Horizon: run.Horizon, Warmup: run.Warmup, Step: run.Step,
		Engine: cmp.Or(s.Engine, run.Engine, "auto"), Rare: cmp.Or(run.Rare, "auto"),
		Kernel: s.Kernel, Workers: s.Workers,
	}
	if s.Seed != nil {
		opts.Seed = *s.Seed
	}
	if s.Precision > 0 {
		opts.Precision, opts.Replications = s.Precision, 0
	}
	if s.Replications > 0 {
		opts.Replications = s.Replications
	}
	return opts
}

// Flags are the words that give a command line the study's overrides and settings.
func (s *Study) Flags() []string {
	var words []string
	for _, name := range slices.Sorted(maps.Keys(s.Set)) {
		words = append(words, "--set", name+"="+s.Set[name])
	}
	if s.Settings.Seed != nil {
		words = append(words, "--seed", strconv.FormatUint(*s.Settings.Seed, 10))
	}
	if s.Settings.Replications > 0 {
		words = append(words, "--replications", strconv.Itoa(s.Settings.Replications))
	}
	if s.Settings.Precision > 0 {
		words = append(words, "--precision", strconv.FormatFloat(s.Settings.Precision, 'g', -1, 64))
	}
	if s.Settings.Engine != "" {
		words = append(words, "--engine", s.Settings.Engine)
	}
	return words
}
