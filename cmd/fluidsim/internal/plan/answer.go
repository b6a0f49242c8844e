package plan

import (
	"fmt"
	"slices"
	"strings"

	"github.com/fluidsim/fluidsim/internal/input/units"
	"github.com/fluidsim/fluidsim/internal/output/readable"
	"github.com/fluidsim/fluidsim/internal/version"
	"github.com/fluidsim/fluidsim/metrics"
	"github.com/fluidsim/fluidsim/results"
	"github.com/fluidsim/fluidsim/scenarios"
)

// Format is the version of a plan's JSON.
const Format = 1

// The methods that are not bounds. Simulation is its own kind too.
const (
	WorstCase  = "worst-case"
	Simulation = "simulation"
)

// Plan is each method's answer to a question. Numbers are in bits and seconds.
type Plan struct {
	Format    int    `json:"format"`
	Scenario  string `json:"scenario"`
	Version   string `json:"version"`
	Seed      uint64 `json:"seed"`
	Parameter string `json:"parameter"`
	Unit      string `json:"unit"`
	// Goal is "minimize" or "maximize".
	Goal string `json:"goal"`
	// Between is the least and the greatest value that could be tried.
	Between [2]float64 `json:"between"`
	// Targets are in words.
	Targets []string `json:"targets"`
	Answers []Answer `json:"answers"`
	// Summary says what statistical multiplexing saves.
	Summary  string   `json:"summary"`
	Warnings []string `json:"warnings,omitempty"`

	// Points has the answers at each point of a sweep, of which the fields above give the first.
	Points []Point `json:"points,omitempty"`

	// swept are the parameters that vary between Points, and searched the one that is answered.
	swept    []parameter
	searched parameter
	// given writes an end of the range, and rounded an answer or an end of its interval.
	given   func(x float64) string
	rounded func(x float64, up bool) string
}

// Point is the answers at one value of each swept parameter.
type Point struct {
	Params  map[string]float64 `json:"params"`
	Targets []string           `json:"targets"`
	Answers []Answer           `json:"answers"`
	Summary string             `json:"summary"`
}

// parameter is one of the scenario's, with the unit that it is shown in.
type parameter struct {
	name      string
	dimension units.Dimension
	whole     bool
}

// Answer is the best value of the parameter that meets the targets by one method.
type Answer struct {
	Method string `json:"method"`
	Kind   string `json:"kind"`
	// Value is absent where no value in the range will do.
	Value results.Number `json:"value"`
	// Low and High are the 95% interval of a simulation. An end that the range
	// does not hold is absent.
	Low  results.Number `json:"low"`
	High results.Number `json:"high"`
	// Unresolved tells that Value is absent because the method could not tell.
	Unresolved bool   `json:"unresolved,omitempty"`
	Note       string `json:"note,omitempty"`

	// borrowed tells that some target was judged by another method, and partial that a better
	// value may have failed only for want of an exact formula or a simulation of it.
	borrowed, partial bool
}

func noAnswer(method, kind, why string) Answer {
	return Answer{Method: method, Kind: kind, Value: results.Absent(), Low: results.Absent(), High: results.Absent(), Unresolved: true, Note: why}
}

// addNote adds a sentence.
func (a *Answer) addNote(note string) {
	if note != "" {
		note = strings.ToUpper(note[:1]) + strings.TrimSuffix(note[1:], ".") + "."
		a.Note = strings.TrimSpace(a.Note + " " + note)
	}
}

// answer words what a search found.
func (p *planner) answer(method, kind string, s *search, bad, good probe, found bool) Answer {
	a := noAnswer(method, kind, "")
	a.Unresolved = false
	readings := make([]reading, len(s.scanned))
	for i, scanned := range s.scanned {
		readings[i] = scanned.reading
	}
	harder, _ := trend(readings, 0)
	// How far within the targets a value lies cannot hide a better one.
	rises, falls := trend(readings, 1)
	if found {
		a.Value = results.Number(good.x)
	}
	lost := slices.IndexFunc(s.scanned, func(scanned probe) bool {
		return found && scanned.surelyFails() && scanned.x != good.x && scanned.x > good.x != p.Maximize && p.theory[scanned.x] != nil
	})
	switch {
	case rises && falls:
		a.addNote(p.notMonotone())
	case found && bad.x == good.x && (harder || lost >= 0):
		a.addNote(fmt.Sprintf("The targets only get harder to meet from this end of the range, so you may want --%s.", goal(!p.Maximize)))
	case found && bad.x == good.x:
		a.addNote("This is the end of the range, and a value beyond it may do too.")
	}
	if rises && falls && lost >= 0 {
		a.addNote(fmt.Sprintf("They are missed again at %s = %s.", p.Parameter, p.found(s.scanned[lost].x)))
	}
	return a
}

func (p *planner) notMonotone() string {
	if len(p.typical.Targets) > 1 {
		return fmt.Sprintf("The targets together are not monotone in %s, so the search may have missed a better value.", p.Parameter)
	}
	return fmt.Sprintf("The metric is not monotone in %s, so the search may have missed a better value.", p.Parameter)
}

func goal(maximize bool) string {
	if maximize {
		return "maximize"
	}
	return "minimize"
}

func (p *planner) blankPlan() *Plan {
	unit := p.scenario.Params[slices.IndexFunc(p.scenario.Params, func(q scenarios.Param) bool { return q.Name == p.Parameter })].Unit
	return &Plan{
		Format: Format, Scenario: p.scenario.Name, Version: version.Number(), Parameter: p.Parameter, Unit: unit,
		Goal: goal(p.Maximize), Between: [2]float64{p.axis.low, p.axis.high}, Targets: []string{}, given: p.given, rounded: p.rounded,
		Warnings: p.warnings, searched: parameter{p.Parameter, p.dimension, p.axis.discrete()},
	}
}

// describeScenario gives the plan its seed and its targets.
func (p *planner) describeScenario(plan *Plan) {
	plan.Seed = p.Settings.Options(p.typical.Run).Seed
	for i, target := range p.typical.Targets {
		level, below := false, false
		for _, x := range p.axis.grid(theoryGrid) {
			if point, err := p.at(x); err == nil && len(point.Targets) == len(p.typical.Targets) {
				level = level || point.Targets[i].Key.Level != target.Key.Level
				below = below || point.Targets[i].Below != target.Below
			}
		}
		plan.Targets = append(plan.Targets, p.describeTarget(target.Key, target.Below, level, below))
	}
}

func (p *planner) describeTarget(key metrics.Key, below float64, levelVaries, limitVaries bool) string {
	number := func(value float64, d metrics.Dimension, varies bool) string {
		if varies {
			return "set by " + p.Parameter
		}
		return readable.Given(value, unitsOf(p.scenario).Of(d))
	}
	text := fmt.Sprintf("%s (%s", key.Metric, readable.Place(key.Metric, key.Node, key.Flow))
	if d := key.Metric.LevelDimension(); d != metrics.None {
		text += ", level " + number(key.Level, d, levelVaries)
	}
	if limitVaries {
		text += ") below a limit "
	} else {
		text += ") below "
	}
	return text + number(below, key.Metric.Dimension(), limitVaries)
}
