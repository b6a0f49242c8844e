package view

import (
	"fmt"
	"strings"

	"github.com/fluidsim/fluidsim/internal/input/units"
	"github.com/fluidsim/fluidsim/internal/output/readable"
	"github.com/fluidsim/fluidsim/results"
)

// Failures describes, in a sentence each, every proven bound exceeded, exact
// value not met and target missed in a judged document.
func (d Document) Failures() []string {
	failures := d.Contradictions()
	for _, point := range d.Points {
		for _, target := range point.Targets {
			if target.Outcome == results.TargetMissed {
				failures = append(failures, d.at(point)+"target missed: "+d.DescribeTarget(point, target))
			}
		}
	}
	return failures
}

// Contradictions are the Failures other than missed targets.
func (d Document) Contradictions() (sentences []string) {
	for _, point := range d.Points {
		for _, row := range point.Rows {
			for _, bound := range row.Bounds {
				if bound.Fails() {
					sentences = append(sentences, d.at(point)+d.describeFailure(row, bound))
				}
			}
		}
	}
	return sentences
}

// Summary says in a few sentences how the bounds and targets of a judged
// document fared, and whether the run is incomplete.
func (d Document) Summary() []string {
	var outcomes []string
	counts := d.tally().targets
	for _, outcome := range []results.Outcome{results.TargetMet, results.TargetMissed, results.Unresolved} {
		if n := counts[outcome]; n > 0 {
			outcomes = append(outcomes, fmt.Sprintf("%d %s", n, outcome))
		}
	}
	if len(outcomes) == 0 {
		return d.Checks()
	}
	return append(d.Checks(), "Targets: "+strings.Join(outcomes, ", ")+".")
}

// Checks is the Summary without the targets.
func (d Document) Checks() []string {
	t := d.tally()
	var sentences []string
	say := func(when bool, format string, args ...any) {
		if when {
			sentences = append(sentences, fmt.Sprintf(format, args...))
		}
	}
	say(t.incomplete > 0 && len(d.Points) == 1, "The run is incomplete.")
	say(t.incomplete > 0 && len(d.Points) > 1, "The run is incomplete at %d of %d points.", t.incomplete, len(d.Points))
	say(t.failed > 0, "The simulation contradicts a proven bound or exact value in %d of %s.", t.failed, readable.Count(t.compared, "comparison"))
	say(t.failed == 0 && t.compared > 0, "The simulation bears out every proven bound and exact value (%s).", readable.Count(t.compared, "comparison"))
	subject := "It"
	if t.compared == 0 {
		subject = "The simulation"
	}
	say(t.ownFailed > 0, "%s exceeds a formula of the scenario's own in %s.", subject, readable.Count(t.ownFailed, "row"))
	say(t.refuted > 0, "%s exceeds a conjectured bound in %s.", subject, readable.Count(t.refuted, "row"))
	say(t.bounds == 0 && t.rows > 0 && t.incomplete == 0, "No bound applies to this scenario.")
	return sentences
}

// Warnings gathers those of all points. One that every point has is given once.
func (d Document) Warnings() []string {
	count := map[string]int{}
	for _, point := range d.Points {
		for _, warning := range point.Warnings {
			count[warning]++
		}
	}
	var warnings []string
	for p, point := range d.Points {
		for _, warning := range point.Warnings {
			if count[warning] != len(d.Points) {
				warnings = append(warnings, d.at(point)+warning)
			} else if p == 0 {
				warnings = append(warnings, warning)
			}
		}
	}
	return warnings
}

// tally counts what Summary reports. Only theorems count as compared. ownFailed and refuted count rows.
type tally struct {
	rows, bounds, compared, failed, ownFailed, refuted, incomplete int
	targets                                                        map[results.Outcome]int
}

func (d Document) tally() tally {
	t := tally{targets: map[results.Outcome]int{}}
	for _, point := range d.Points {
		if point.Run != nil && !point.Run.Complete {
			t.incomplete++
		}
		for _, target := range point.Targets {
			t.targets[target.Outcome]++
		}
		for _, row := range point.Rows {
			t.rows, t.bounds = t.rows+1, t.bounds+len(row.Bounds)
			before := t
			for _, bound := range row.Bounds {
				switch {
				case bound.Fails() && bound.Own:
					t.ownFailed = before.ownFailed + 1
				case bound.Fails():
					t.failed, t.compared = t.failed+1, t.compared+1
				case refuted(bound):
					t.refuted = before.refuted + 1
				case bound.Guaranteed() && bound.Verdict != "" && !unresolved(row, bound):
					t.compared++
				}
			}
		}
	}
	return t
}

// Label gives the values of a point's swept parameters: "n = 10, c = 1 Gbit/s".
// It is empty without a sweep.
func (d Document) Label(point results.Point) string { return d.settings(point, d.Swept) }

func (d Document) settings(point results.Point, names []string) string {
	settings := make([]string, len(names))
	for i, name := range names {
		settings[i] = readable.Line(name) + " = " + d.param(point, name)
	}
	return strings.Join(settings, ", ")
}

func (d Document) param(point results.Point, name string) string {
	return readable.Given(point.Params[name], d.ParamUnit(name))
}

// at opens a sentence about one point of a sweep.
func (d Document) at(point results.Point) string {
	if len(d.Swept) == 0 {
		return ""
	}
	return d.Label(point) + ": "
}

func (d Document) describeFailure(row results.Row, bound results.Bound) string {
	relation, kind := "above", string(bound.Kind)+" bound"
	if bound.Verdict == results.Missed {
		relation = "below"
	}
	if bound.Kind == results.Exact {
		kind = "exact value"
	}
	return fmt.Sprintf("%s is %s, %s the %s %s (%s)", readable.Subject(row.Key(), d.Shown()), d.estimate(row), relation, kind,
		units.ScaleFor(float64(bound.Value), d.dimension(row)).Format(float64(bound.Value), 6), readable.Line(bound.Name))
}

// DescribeTarget states a target, and what was found.
func (d Document) DescribeTarget(point results.Point, target results.Target) string {
	text := readable.Subject(target.Key(), d.Shown()) + " should be below " +
		readable.Given(target.Below, d.Shown().Of(target.Metric.Dimension()))
	row, ok := point.Row(target.Key())
	if !ok {
		return text + "; it was not measured"
	}
	return strings.TrimSuffix(text+"; "+d.found(row), "; ")
}

// found gives a row's simulated value and its best theorem.
func (d Document) found(row results.Row) string {
	var parts []string
	if row.Value.Present() {
		parts = append(parts, "simulated "+d.estimate(row))
	}
	if leading := Leading(row); len(leading) > 0 && (leading[0].Guaranteed() || parts == nil) {
		best := leading[0]
		parts = append(parts, fmt.Sprintf("%s %s (%s)", readable.Line(best.Name), units.Format(float64(best.Value), d.dimension(row)), best.Kind))
	}
	return strings.Join(parts, "; ")
}

func (d Document) dimension(row results.Row) units.Dimension {
	return d.Shown().Of(row.Metric.Dimension())
}

// estimate writes a simulated value with its interval and unit.
func (d Document) estimate(row results.Row) string {
	scale := units.ScaleFor(float64(row.Value), d.dimension(row))
	text, interval := readable.Estimate(scale.In(float64(row.Value)), scale.In(float64(row.Low)), scale.In(float64(row.High)))
	if interval != "" && !strings.HasPrefix(interval, "±") {
		interval = "(" + interval + ")"
	}
	return strings.Join(strings.Fields(text+" "+interval+" "+scale.Symbol), " ")
}
