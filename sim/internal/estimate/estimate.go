// Package estimate turns the sums of replications into values with 95% intervals.
package estimate

import (
	"math"

	"github.com/fluidsim/fluidsim/metrics"
	"github.com/fluidsim/fluidsim/sim/internal/probe"
	"github.com/fluidsim/fluidsim/sim/internal/tally"
	"github.com/fluidsim/fluidsim/sim/internal/threshold"
)

// Estimate is one simulated value. sim.Estimate describes the fields that it shares.
type Estimate struct {
	Value, Low, High, StepError float64
	Note                        string
	// Width is the half-width, relative to the value, of the part of the interval that
	// more replications would narrow.
	Width float64
	// lasting is the part of High − Low that they would not.
	lasting float64
	// Unseen is the part of High that allows for what was not seen.
	Unseen float64
	// Awaited is set for a value that is 0 or missing only because its bursts have not come yet. It is
	// the factor by which the work must grow to expect them.
	Awaited float64
}

// Growth is the factor by which the work must grow to bring Width to a precision. Chance falls
// with the root of the work, and the allowance for the unseen with the work itself.
func (e Estimate) Growth(precision float64) float64 {
	unseen := min(e.Unseen/2/math.Abs(e.Value), e.Width)
	chance := e.Width - unseen
	return math.Pow((chance+math.Sqrt(chance*chance+4*unseen*precision))/(2*precision), 2)
}

// Estimator is one kind of estimate. Its value leaves out the row's offset, and its
// interval allows for chance alone.
type Estimator interface {
	Estimate(tallies []tally.Ratio) Estimate
}

// Allowance is what an interval must allow for besides chance.
type Allowance struct {
	// Deterministic says that there is no chance, and one replication is all.
	Deterministic bool
	// StepLimit is the relative error that the step may have, and StepBias the one that a pilot measured.
	StepLimit, StepBias float64
	// Instant is the resolution of the clock, and Rounding the relative error of floating point.
	Instant, Rounding float64
	// Reach, if set, is a range that the interval must cover.
	Reach []float64
}

// Row is all that is needed to estimate one key.
type Row struct {
	*probe.Row
	Estimator Estimator
	// Joint, if set, is used instead, and is given all the tallies rather than the row's own.
	Joint Estimator
	Allowance
}

// Estimate reads the row from the tallies of its sheet.
func (r Row) Estimate(tallies []tally.Ratio) Estimate {
	var e Estimate
	if r.Joint != nil {
		e = r.Joint.Estimate(tallies)
	} else {
		e = r.Estimator.Estimate(r.Of(tallies))
	}
	switch {
	case math.IsNaN(e.Value) && tallies[r.First].N == 0:
		return Estimate{Value: e.Value, Low: e.Value, High: e.Value}
	case math.IsNaN(e.Value):
		return Estimate{Value: e.Value, Low: e.Value, High: e.Value, Note: "no fluid passed in the measured time", Awaited: e.Awaited}
	case r.Ceiling == 0: // whatever was seen is rounding
		e = Estimate{StepError: e.StepError}
	}
	value, stepError := e.Value+r.Offset, e.StepError+r.StepLimit*e.Value
	low, high := r.interval(e, stepError)
	if r.IsProbability() && !(e.Low < e.High) { // no chance hides what the slack of the level has cut off
		stepError += min(threshold.LevelError, 1e-3*e.Value)
	}
	if r.IsProbability() {
		value = min(value, 1)
	}
	// No number of replications reduces the step's bias, so it is no part of the width.
	bias := r.StepBias * (value - r.Offset)
	return Estimate{
		Value: value, Low: min(low, value-bias), High: max(high, r.capped(value+bias)), Note: e.Note, Unseen: e.Unseen, Awaited: e.Awaited,
		StepError: stepError + (r.Rounding*math.Abs(value) + r.clockError()), Width: max(high-low-e.lasting, 0) / 2 / math.Abs(value),
	}
}

// interval has the offset and the reach.
func (r Row) interval(e Estimate, stepError float64) (low, high float64) {
	low, high = e.Low+r.Offset, e.High+r.Offset
	switch {
	case r.Metric.IsMaximum():
		return math.NaN(), math.NaN()
	case r.Deterministic:
		low, high = e.Value+r.Offset-stepError, e.Value+r.Offset+stepError
	}
	if len(r.Reach) > 0 {
		low, high = min(low, r.Reach[0]), max(high, r.Reach[1])
	}
	return r.capped(low), r.capped(high)
}

func (r Row) capped(x float64) float64 {
	if r.IsProbability() {
		return min(x, 1)
	}
	return x
}

// clockError is how far the rounding of times can move a delay or a backlog.
func (r Row) clockError() float64 {
	switch {
	case r.Ceiling == 0 || r.IsProbability():
		return 0
	case r.Metric.Dimension() == metrics.Volume:
		return threshold.ClockInstants * r.Instant * r.Queue.Capacity
	}
	return threshold.ClockInstants * r.Instant
}
