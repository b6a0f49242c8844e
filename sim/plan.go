package sim

import (
	"slices"

	"github.com/fluidsim/fluidsim/sim/internal/exact"
	"github.com/fluidsim/fluidsim/sim/internal/kernel"
	"github.com/fluidsim/fluidsim/sim/internal/measure"
	"github.com/fluidsim/fluidsim/sim/internal/slotted"
	"github.com/fluidsim/fluidsim/sim/internal/stepped"
)

// choices is all that Prepare decides. A saved state keeps them, so that it goes
// on as it began even under a version that would decide otherwise.
type choices struct {
	Engine string  `json:"engine"`
	Step   float64 `json:"step,omitempty"`
	// StepError is the error of the stepped engine, as a multiple of the tolerances.
	StepError float64 `json:"step_error,omitempty"`
	Warmup    float64 `json:"warmup"`
	Horizon   float64 `json:"horizon"`
	Spread    float64 `json:"spread,omitempty"`
	// Alike says that every replication would be the same, so that one is run.
	Alike bool `json:"alike,omitempty"`
	// Rows follow Job.keys, and Budgets the parts of the plan.
	Rows    []rowChoice `json:"rows"`
	Budgets []budget    `json:"budgets"`
	// Seconds is the forecast of the whole job.
	Seconds  float64  `json:"seconds"`
	Warnings []string `json:"warnings,omitempty"`
}

type rowChoice struct {
	// Grid holds the waits at which a quantile's tail is measured.
	Grid []float64 `json:"grid,omitempty"`
	// Centre is near the mean burstiness.
	Centre float64 `json:"centre,omitempty"`
	// StepBias is the relative error of the step, as the pilot measured it.
	StepBias float64 `json:"step_bias,omitempty"`
	// Scale, if positive, has the row importance-sampled, in units of this size.
	Scale float64 `json:"scale,omitempty"`
	// Unsampled says why importance sampling does not apply.
	Unsampled string `json:"unsampled,omitempty"`
	// Reach is a range that the interval must cover.
	Reach []float64 `json:"reach,omitempty"`
}

// plan is a job's work, in parts that each run their own replications: one on each
// engine in use, and one for each level that is importance-sampled.
type plan struct {
	*choices
	parts []*part
}

type part struct {
	*sheet
	engine string // empty for importance sampling
	// width is the number of replications in a block, the unit that is shared out.
	width     int
	newWorker func() worker
}

func (j *Job) newPlan(c *choices) *plan {
	p := &plan{choices: c}
	counted := func(r *row) bool { return r.Scale == 0 }
	if c.Engine == exactEngine || j.net.Slot > 0 {
		p.parts = append(p.parts, j.countingPart(c, exactEngine, counted))
	} else {
		p.parts = append(p.parts, j.countingPart(c, steppedEngine, func(r *row) bool { return counted(r) && !r.exactOnly }))
		if rest := j.countingPart(c, exactEngine, func(r *row) bool { return r.exactOnly }); len(rest.rows) > 0 {
			p.parts = append(p.parts, rest)
		}
	}
	for _, level := range j.levels {
		if slices.ContainsFunc(level.rows, func(i int) bool { return c.Rows[i].Scale > 0 }) {
			p.parts = append(p.parts, j.samplingPart(c, level))
		}
	}
	return p
}

func (j *Job) countingPart(c *choices, engine string, wanted func(*row) bool) *part {
	p := &part{sheet: j.newSheet(c, wanted), engine: engine, width: 1}
	if engine == steppedEngine {
		p.width = kernel.Lanes
	}
	setup := j.setup(c, p.form)
	p.newWorker = func() worker {
		return p.counter(j.newEngine(engine, setup, c.Step), c.Spread > 0 && j.options.Replications != 1)
	}
	return p
}

func (j *Job) setup(c *choices, form *measure.Sample) measure.Setup {
	return measure.Setup{
		Net: j.net, Profiles: j.profiles, Form: form, Seed: j.options.Seed,
		Warmup: c.Warmup, Horizon: c.Horizon, Spread: c.Spread,
	}
}

func (j *Job) newEngine(engine string, setup measure.Setup, step float64) measure.Engine {
	if engine == steppedEngine {
		return stepped.New(setup, step, kernel.Named(j.options.Kernel))
	}
	return newReferee(setup)
}

// referee is an engine without step error.
type referee interface {
	measure.Engine
	Watch(node int, corner func(time, backlog float64))
}

func newReferee(setup measure.Setup) referee {
	if setup.Net.Slot > 0 {
		return slotted.New(setup)
	}
	return exact.New(setup)
}
