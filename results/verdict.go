package results

import (
	"encoding/json"
	"math"

	"github.com/fluidsim/fluidsim/internal/confidence"
)

// Verdict is how a bound compares with the simulation. It is empty, and null in
// JSON, where there is nothing to compare.
type Verdict string

// The verdicts.
const (
	// Holds is a bound above the simulated interval.
	Holds Verdict = "holds"
	// Tight is a bound that agrees with the simulation within its error.
	Tight Verdict = "tight"
	// Exceeded is a bound below the simulation by more than chance and step
	// error explain.
	Exceeded Verdict = "exceeded"
	// Missed is an exact value that lies as far above the simulation.
	Missed Verdict = "missed"
)

// MarshalJSON writes null for the empty verdict.
func (v Verdict) MarshalJSON() ([]byte, error) {
	if v == "" {
		return []byte("null"), nil
	}
	return json.Marshal(string(v))
}

const (
	// falseAlarm is the chance, for normal errors, that a document in which every
	// bound is right still has one exceeded or missed. Real errors have heavier
	// tails, hence the small figure.
	falseAlarm = 1e-4
	// rounding is the relative error left by floating point on either side.
	rounding = 1e-9
)

// Judge sets the ratio and verdict of every bound and the outcome of every
// target. The more rows the document compares, the larger the difference that
// counts as real, so call it on the whole document.
func (d *Document) Judge() {
	tail := falseAlarm / 2 / float64(max(1, d.comparedRows()))
	for i := range d.Points {
		point := &d.Points[i]
		widen := widening(tail, point.Run)
		for _, row := range point.Rows {
			for b := range row.Bounds {
				bound := &row.Bounds[b]
				bound.Ratio, bound.Verdict = ratio(row, *bound), verdict(row, *bound, widen)
			}
		}
		for t, target := range point.Targets {
			target.Outcome, target.Note = Unresolved, ""
			if row, ok := point.Row(target.Key()); ok {
				target.Outcome, target.Note = outcome(row, point.Run, target.Below)
			}
			point.Targets[t] = target
		}
	}
}

// comparedRows counts the rows on which chance could raise an alarm.
func (d *Document) comparedRows() int {
	n := 0
	for _, point := range d.Points {
		for _, row := range point.Rows {
			if len(row.Bounds) > 0 && row.High > row.Low {
				n++
			}
		}
	}
	return n
}

// widening is the factor that stretches a 95% interval until only the chance
// tail lies beyond each end. Few replications call for Student's heavier tails.
func widening(tail float64, run *Run) float64 {
	degrees := math.Inf(1)
	if run != nil && run.Replications >= 2 {
		degrees = float64(run.Replications - 1)
	}
	return confidence.Student(tail, degrees) / confidence.Student(confidence.Tail, degrees)
}

func ratio(row Row, bound Bound) Number {
	if r := bound.Value / row.Value; row.Value > 0 && r.Present() {
		return r
	}
	return Absent()
}

func verdict(row Row, bound Bound, widen float64) Verdict {
	if !row.Value.Present() || !bound.Value.Present() {
		return ""
	}
	if !row.hasInterval() && !row.Metric.IsMaximum() {
		return "" // too few replications to tell chance from a real difference
	}
	value := float64(bound.Value)
	floor, ceiling := row.plausible(widen)
	_, high := row.plausible(1)
	switch {
	case value < floor:
		return Exceeded
	case value <= high:
		return Tight
	case bound.Kind != Exact || row.Metric.IsMaximum():
		return Holds
	case value > ceiling:
		return Missed
	}
	return Tight
}

// plausible is the range in which the true value may lie: the interval widened
// by a factor, then by step error and rounding.
func (r Row) plausible(widen float64) (low, high float64) {
	value := float64(r.Value)
	i := confidence.Interval{Value: value, Low: value, High: value}
	if r.hasInterval() {
		i.Low, i.High = float64(r.Low), float64(r.High)
		i = i.Stretched(widen)
	}
	slack := r.StepError + rounding*math.Abs(value)
	return i.Low - slack, i.High + slack
}

func (r Row) hasInterval() bool { return r.Low.Present() && r.High.Present() }
