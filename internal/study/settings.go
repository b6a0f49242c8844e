package study

import "github.com/fluidsim/fluidsim/sim"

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

// Apply overrides options with the settings that are given.
func (s Settings) Apply(opts sim.Options) sim.Options {
	if s.Seed != nil {
		opts.Seed = *s.Seed
	}
	if s.Precision > 0 {
		opts.Precision, opts.Replications = s.Precision, 0
	}
	if s.Replications > 0 {
		opts.Replications = s.Replications
	}
	if s.Engine != "" {
		opts.Engine = s.Engine
	}
	opts.Kernel, opts.Workers = s.Kernel, s.Workers
	return opts
}
