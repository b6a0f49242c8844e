package sim

import "github.com/fluidsim/fluidsim/metrics"

// Result is what a simulation found, and how.
type Result struct {
	// Engine is "stepped" or "exact". Kernel and Step are set for the stepped engine.
	Engine, Kernel        string
	Replications          int
	Step, Warmup, Horizon float64
	// Complete is false if the run was interrupted, or reached its cap short of
	// the precision.
	Complete bool
	// Estimates follow the order of Request.Keys.
	Estimates []Estimate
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
	// Method is "counting" or "importance-sampling".
	Method string
	// Note, if set, is a caveat to show beside the value.
	Note string
}
