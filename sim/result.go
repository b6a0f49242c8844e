package sim

import (
	"slices"

	"github.com/fluidsim/fluidsim/metrics"
	"github.com/fluidsim/fluidsim/sim/internal/traffic"
)

// Result is what a simulation found, and how.
type Result struct {
	// Engine is EngineStepped or EngineExact. Kernel and Step are set for the stepped engine.
	Engine, Kernel        string
	Replications          int
	Step, Warmup, Horizon float64
	// Pairs, if positive, says that the replications ran on a coarse model, which Engine and Step
	// describe. So many of them ran on the exact engine too, and correct its error.
	Pairs int
	// Complete is false if the run was interrupted, or reached its budget or cap short of
	// the precision.
	Complete bool
	// Deterministic says that nothing is random and a whole steady cycle was measured.
	Deterministic bool
	// Estimates follow the order of Request.Keys.
	Estimates []Estimate
	// Rates has the mean rate of one copy, by name, for the flows that send less than their
	// source's MeanRate: those of packets that lose tokens while they wait to burst together.
	Rates map[string]float64
	// Warnings are sentences about the run as a whole.
	Warnings []string
}

// Estimate is one simulated value.
type Estimate struct {
	metrics.Key
	// Value is NaN where nothing was measured. Low and High are its 95%
	// interval; they are NaN for a maximum, and where too few replications ran.
	Value, Low, High float64
	// StepError is the absolute error that stepping and rounding may add.
	StepError float64
	// Method is MethodCounting or MethodImportanceSampling.
	Method string
	// Note, if set, is a caveat to show beside the value.
	Note string
}

// The values of Estimate.Method.
const (
	MethodCounting           = "counting"
	MethodImportanceSampling = "importance-sampling"
)

// Result estimates every value from a state, finished or not.
func (j *Job) Result(state *State) *Result {
	plan, shortfalls := state.run.Plan, state.run.Shortfalls()
	result := &Result{
		Engine: plan.Engine, Step: plan.Step, Warmup: plan.Warmup, Horizon: plan.Horizon, Replications: state.run.Parts[0].Replications,
		Complete: state.Done() && len(shortfalls) == 0, Warnings: slices.Concat(plan.Warnings, shortfalls),
	}
	result.Rates = traffic.PacketRates(j.problem.Net)
	result.Deterministic = plan.Deterministic && !j.problem.MissesCycle(plan.Span)
	if result.Pairs = state.run.Pairs(); state.run.UsesKernels() {
		result.Kernel = j.problem.Kernel
	}
	for i, e := range state.run.Estimates() {
		method := MethodCounting
		if plan.Rows[i].Scale > 0 {
			method = MethodImportanceSampling
		}
		result.Estimates = append(result.Estimates, Estimate{j.problem.Keys[i], e.Value, e.Low, e.High, e.StepError, method, e.Note})
	}
	return result
}
