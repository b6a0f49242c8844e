package plan

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/fluidsim/fluidsim/bounds"
	"github.com/fluidsim/fluidsim/internal/output/readable"
	"github.com/fluidsim/fluidsim/scenarios"
)

// Solve answers the question at each point of the scenario's sweep. If ctx ends, it returns
// the answers so far, if there are any, together with the context's error.
func Solve(ctx context.Context, scenario *scenarios.Scenario, question Question) (*Plan, error) {
	var swept []parameter
	for _, name := range scenario.Swept {
		if name != question.Parameter {
			i := slices.IndexFunc(scenario.Params, func(p scenarios.Param) bool { return p.Name == name })
			swept = append(swept, parameter{name: name, dimension: unitsOf(scenario).OfParam(scenario.Params[i].Unit)})
		}
	}
	if len(swept) == 0 {
		return solvePoint(ctx, scenario, question)
	}
	var whole *Plan
	points, observe := scenario.Slices(question.Parameter), question.Observe
	for _, point := range points {
		at := describe(swept, point.Params)
		if observe != nil {
			question.Observe = func(label string, fraction float64) { observe(at+": "+label, fraction) }
		}
		one, err := solvePoint(ctx, point.Scenario, question)
		if one != nil {
			whole = cmp.Or(whole, one)
			whole.swept = swept
			whole.add(one, point.Params)
		}
		switch {
		case err == nil:
		case whole == nil:
			return nil, err
		case ctx.Err() == nil:
			return nil, fmt.Errorf("at %s: %w", at, err)
		default:
			whole.Warnings = append(whole.Warnings, fmt.Sprintf("Interrupted at %s, with answers for %d of the %d points.", at, len(whole.Points), len(points)))
			return whole, err
		}
	}
	return whole, nil
}

// add takes the answers at one point.
func (p *Plan) add(one *Plan, params map[string]float64) {
	p.Points = append(p.Points, Point{params, one.Targets, one.Answers, one.Summary})
	if len(p.Targets) == 0 { // a point that is overloaded throughout has neither
		p.Targets, p.Seed = one.Targets, one.Seed
	}
	p.Between = [2]float64{min(p.Between[0], one.Between[0]), max(p.Between[1], one.Between[1])}
	for _, warning := range one.Warnings {
		if !slices.Contains(p.Warnings, warning) {
			p.Warnings = append(p.Warnings, warning)
		}
	}
}

// describe writes "buffer = 64 kB, calls = 10".
func describe(params []parameter, values map[string]float64) string {
	var parts []string
	for _, p := range params {
		parts = append(parts, p.name+" = "+readable.Given(values[p.name], p.dimension))
	}
	return strings.Join(parts, ", ")
}

// headline gives the three answers that a curve shows. The last two are nil where there are none.
func (p *Plan) headline(answers []Answer) (worst, proof, simulation *Answer) {
	if last := &answers[len(answers)-1]; last.Method == Simulation {
		simulation = last
	}
	return &answers[0], best(answers, p.Goal == goal(true), string(bounds.Exact), string(bounds.Proven)), simulation
}
