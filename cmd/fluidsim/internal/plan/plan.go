// Package plan answers the sizing question: the least or greatest value of a
// scenario's parameter that meets its targets, by worst-case calculus, by each
// bound and by simulation.
package plan

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/fluidsim/fluidsim/internal/input/spelling"
	"github.com/fluidsim/fluidsim/internal/input/units"
	"github.com/fluidsim/fluidsim/internal/output/readable"
	"github.com/fluidsim/fluidsim/internal/study"
	"github.com/fluidsim/fluidsim/scenarios"
)

// Question says which parameter to search, and how.
type Question struct {
	Parameter string
	// Maximize asks for the greatest value instead of the least.
	Maximize bool
	// Low and High limit the search. They are written as in a scenario: "10 Mbit/s".
	Low, High string
	// Settings.Precision is that of the answer, not of the metric.
	Settings study.Settings
	// BoundsOnly leaves the simulation out.
	BoundsOnly bool
	// Observe, if set, is told of each simulation and of its progress.
	Observe func(label string, fraction float64)
}

// QuestionError is a question that cannot be put to the scenario.
type QuestionError struct{ error }

func badQuestion(format string, args ...any) error {
	return QuestionError{fmt.Errorf(format, args...)}
}

// planner holds what all the methods share.
type planner struct {
	Question
	scenario  *scenarios.Scenario
	dimension units.Dimension
	axis      *axis
	// typical is the scenario at a value where it is valid, for its targets and settings.
	typical scenarios.Point
	theory  map[float64]*theory
	// warnings are about the question itself.
	warnings []string
}

// solvePoint answers the question at one point of a sweep. If ctx ends during the
// simulation, it returns the other answers together with the context's error.
func solvePoint(ctx context.Context, scenario *scenarios.Scenario, question Question) (*Plan, error) {
	p, err := newPlanner(scenario, question)
	if err != nil {
		return nil, err
	}
	plan := p.blankPlan()
	if err := p.survey(plan); err != nil {
		return nil, err
	}
	if plan.Answers, err = p.byTheory(ctx); err != nil {
		return nil, err
	}
	if !p.BoundsOnly {
		var simulated Answer
		simulated, err = p.bySimulation(ctx)
		if ctx.Err() != nil {
			simulated, err = noAnswer(Simulation, Simulation, "Interrupted."), ctx.Err()
		} else if err != nil {
			return nil, err
		}
		plan.Answers = append(plan.Answers, simulated)
	}
	plan.Summary = p.summary(plan.Answers)
	return plan, err
}

func newPlanner(scenario *scenarios.Scenario, question Question) (*planner, error) {
	p := &planner{Question: question, scenario: scenario, theory: map[float64]*theory{}}
	var names []string
	for _, param := range scenario.Params {
		names = append(names, param.Name)
	}
	if len(names) == 0 {
		return nil, badQuestion("%s has no params; define %q under params, and use it in the network", scenario.File, p.Parameter)
	}
	i := slices.Index(names, p.Parameter)
	if i < 0 {
		return nil, badQuestion("unknown parameter %q%s", p.Parameter, spelling.Hint(p.Parameter, "parameters", names))
	}
	p.dimension = unitsOf(scenario).OfParam(scenario.Params[i].Unit)
	var ends [2]float64
	for end, text := range []string{p.Low, p.High} {
		var err error
		if ends[end], err = units.Parse(text, units.DimensionOf(scenario.Params[i].Unit)); err != nil {
			return nil, badQuestion("%q cannot be a value of %s: %w", text, p.Parameter, err)
		}
		if q, _ := units.ParseQuantity(text); q.Dimension == units.Plain && p.dimension != units.Plain && q.Value > 0 {
			p.warnings = append(p.warnings, fmt.Sprintf("%s in --between has no unit though %s does, so it is taken as %s %s",
				strings.TrimSpace(text), p.Parameter, units.Number(q.Value, 6), scenario.Params[i].Unit))
		}
	}
	if ends[0] > ends[1] {
		return nil, badQuestion("the range runs backwards, from %s down to %s; give the lower end first", p.given(ends[0]), p.given(ends[1]))
	}
	if p.axis = p.axisBetween(ends[0], ends[1]); p.axis == nil {
		return nil, badQuestion("no value of %s from %s to %s makes every count whole", p.Parameter, p.given(ends[0]), p.given(ends[1]))
	}
	return p, nil
}

func unitsOf(s *scenarios.Scenario) readable.Units {
	return readable.Units{Any: s.Units, Bytes: s.Bytes}
}

// axisBetween keeps whole a parameter that sets a count and looks like one itself,
// so that with "count: 2*pairs" no answer has half a pair.
func (p *planner) axisBetween(low, high float64) *axis {
	const manySteps = 10
	counts := func(x float64) []float64 { return p.scenario.Counts(map[string]float64{p.Parameter: x}) }
	all := newAxis(low, high, counts)
	if all == nil || !all.discrete() || p.dimension != units.Plain || low != math.Round(low) || high != math.Round(high) || high-low < manySteps {
		return all
	}
	return cmp.Or(newAxis(low, high, func(x float64) []float64 { return append(counts(x), x) }), all)
}

// at counts a load of exactly 1 as overload: it leaves no margin, and few methods reach it.
func (p *planner) at(x float64) (scenarios.Point, error) {
	point, err := p.scenario.At(map[string]float64{p.Parameter: x})
	if err != nil {
		return point, err
	}
	// A node that is paced by those before it stays valid when all are slowed alike.
	slower := *point.Network
	slower.Nodes = slices.Clone(slower.Nodes)
	for i := range slower.Nodes {
		slower.Nodes[i].Capacity *= 1 - fullLoadMargin
	}
	if slower.Validate() != nil {
		return scenarios.Point{}, scenarios.ErrOverloaded
	}
	return point, nil
}

// fullLoadMargin is above rounding error, and below any margin that is meant.
const fullLoadMargin = 1e-11

// survey finds the targets, and warns of the values at which the scenario is
// invalid. It fails if there are no others.
func (p *planner) survey(plan *Plan) error {
	var invalid error
	var invalidAt float64
	valid, overloaded := false, false
	for _, x := range p.axis.grid(theoryGrid) {
		switch point, err := p.at(x); {
		case errors.Is(err, scenarios.ErrOverloaded):
			overloaded = true
		case err != nil:
			invalid, invalidAt = err, x
		default:
			if valid = true; len(point.Targets) >= len(p.typical.Targets) {
				p.typical = point
			}
		}
	}
	switch {
	case valid && len(p.typical.Targets) == 0:
		return badQuestion("%s has no targets; add one such as\n  targets:\n    - {metric: mean_delay, node: %s, below: 10}",
			p.scenario.File, p.typical.Network.Nodes[0].Name)
	case !valid && !overloaded:
		return invalid
	case invalid != nil:
		cause, _, _ := strings.Cut(invalid.Error(), "\n")
		plan.Warnings = append(plan.Warnings, fmt.Sprintf("Values that make the scenario invalid count as failing, such as %s: %s", p.assignment(invalidAt), cause))
	}
	p.describeScenario(plan)
	return nil
}

// given writes a value that the user chose, or one that a count fixes.
func (p *planner) given(x float64) string { return readable.Given(x, p.dimension) }

// found writes an answer to four digits, rounded towards the side that meets the targets.
func (p *planner) found(x float64) string { return p.rounded(x, !p.Maximize) }

func (p *planner) rounded(x float64, up bool) string {
	if p.axis.discrete() {
		return p.given(x)
	}
	// Four digits of bits are not four digits of bytes.
	scale := units.ScaleFor(x, p.dimension)
	return units.Format(roundOutwards(scale.In(x), up)/scale.In(1), p.dimension)
}

func (p *planner) assignment(x float64) string { return p.Parameter + " = " + p.given(x) }
