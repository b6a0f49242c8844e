package tune

import (
	"math"
	"slices"

	"github.com/fluidsim/fluidsim/metrics"
	"github.com/fluidsim/fluidsim/sim/internal/estimate"
	"github.com/fluidsim/fluidsim/sim/internal/probe"
	"github.com/fluidsim/fluidsim/sim/internal/threshold"
)

// Plan is all that the pilots decide, and is never changed afterwards. A saved state keeps
// it, so that a run goes on as it began even under a version that would decide otherwise.
// The tag `merge:"any"` marks a field that shapes no replication, in which shards may differ.
type Plan struct {
	Engine string  `json:"engine"`
	Step   float64 `json:"step,omitempty"`
	// StepError is the error of the stepped engine, as a multiple of StepLimit.
	StepError float64 `json:"step_error,omitempty" merge:"any"`
	// StepsWaits says that steps measure quantiles and whole paths too, as in the first release they did not.
	StepsWaits bool `json:"steps_waits,omitempty"`
	// Coarse, if set, makes the estimates two-level. The step then causes no error.
	Coarse *Coarse `json:"coarse,omitempty"`
	// Block, if positive, is how many exact replications go into drafts together, where rows are so many that exact sums are dear.
	Block int `json:"block,omitempty"`
	Span
	// Rows follow the keys. Quotas are for each engine in use, and then each sampled level.
	Rows   []RowPlan `json:"rows"`
	Quotas []Quota   `json:"budgets" merge:"any"`
	// Seconds is the forecast of the whole job, and PilotSeconds what the pilots, and reading the estimates, take of the budget.
	PilotSeconds float64  `json:"pilot_seconds,omitempty" merge:"any"`
	Seconds      float64  `json:"seconds" merge:"any"`
	Warnings     []string `json:"warnings,omitempty" merge:"any"`
}

// RowPlan is the part of a Plan that concerns one key.
type RowPlan struct {
	probe.Focus
	// StepBias is the relative error of the step, as the pilot measured it.
	StepBias float64 `json:"step_bias,omitempty" merge:"any"`
	// Scale, if positive, has the row importance-sampled, in units of this size.
	Scale float64 `json:"scale,omitempty"`
	// Unsampled says why importance sampling does not apply.
	Unsampled string `json:"unsampled,omitempty"`
	// Reach is a range that the interval must cover.
	Reach []float64 `json:"reach,omitempty"`
}

// Quota is what one part of the work may take.
type Quota struct {
	// First is the replications of the first round, and Limit the most in all.
	First int `json:"first"`
	Limit int `json:"limit"`
	// Seconds is the forecast time of a replication. The first release saved none.
	Seconds float64 `json:"seconds,omitempty"`
	// Share, if positive, is the most of the budget that the part may have.
	Share float64 `json:"share,omitempty"`
}

// Foci follow the keys.
func (p *Plan) Foci() []probe.Focus {
	foci := make([]probe.Focus, len(p.Rows))
	for i, r := range p.Rows {
		foci[i] = r.Focus
	}
	return foci
}

// StepLimit is the relative error that the automatic step usually keeps a row to.
func StepLimit(r *probe.Row) float64 {
	if readsAShare(r) {
		return threshold.ProbabilityStepError
	}
	return threshold.MeanStepError
}

// Valid reports whether a plan that was read from a file could be one for so many keys.
func (p *Plan) Valid(keys int) bool {
	return len(p.Rows) == keys && p.Warmup >= 0 && p.Horizon > 0 && p.Spread >= 0 && p.PilotSeconds >= 0 && (p.Block == 0 || p.Block > 0 && p.Engine == Exact && p.Spread == 0) &&
		!slices.ContainsFunc(p.Quotas, func(q Quota) bool { return q.Seconds < 0 || q.Share < 0 }) &&
		(p.Engine == Exact || p.Engine == Stepped && p.Step > 0) &&
		!slices.ContainsFunc(p.Rows, func(r RowPlan) bool { return len(r.Reach) != 0 && len(r.Reach) != 2 })
}

// Reaching is the plan with intervals that reach to the long-run values, which took so many seconds.
func (p Plan) Reaching(longRun []estimate.Estimate, seconds float64) *Plan {
	p.Rows, p.PilotSeconds = slices.Clone(p.Rows), rounded(p.PilotSeconds+seconds)
	for i, e := range longRun {
		if !math.IsNaN(e.Low + e.High) {
			p.Rows[i].Reach = []float64{e.Low, e.High}
		}
	}
	p.Warnings = append([]string{"Nothing is random here. The values are those of the given warm-up and horizon; each interval reaches to the long-run value."}, p.Warnings...)
	return &p
}

// readsAShare reports whether a row is a probability, or the quantile that follows from some.
func readsAShare(r *probe.Row) bool { return r.IsProbability() || r.Metric == metrics.DelayQuantile }
