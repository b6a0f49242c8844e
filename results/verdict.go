package results

import (
	"encoding/json"
	"math"

	"gonum.org/v1/gonum/stat/distuv"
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
			point.Targets[t].Outcome = Unresolved
			if row, ok := point.Row(target.Key()); ok {
				point.Targets[t].Outcome = outcome(row, target.Below)
			}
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
	if run == nil || run.Replications < 2 || run.Replications > 1e5 {
		return distuv.UnitNormal.Quantile(tail) / distuv.UnitNormal.Quantile(0.025)
	}
	t := distuv.StudentsT{Sigma: 1, Nu: float64(run.Replications - 1)}
	return t.Quantile(tail) / t.Quantile(0.025)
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
//
// The values are sums of terms that are never negative and often skewed. A run
// that happens to lack its share of large terms gives both a low value and a
// narrow interval, so the upper end is widened on a logarithmic scale.
func (r Row) plausible(widen float64) (low, high float64) {
	value := float64(r.Value)
	low, high = value, value
	if r.hasInterval() {
		below, above := value-float64(r.Low), float64(r.High)-value
		low, high = value-widen*below, value+widen*above
		if widen > 1 && value > 0 {
			high = value * math.Exp(widen*above/value)
		} else if widen > 1 {
			high *= widen * widen // the chance of seeing nothing falls exponentially, not as a square
		}
	}
	slack := r.StepError + rounding*math.Abs(value)
	return low - slack, high + slack
}

func (r Row) hasInterval() bool { return r.Low.Present() && r.High.Present() }
