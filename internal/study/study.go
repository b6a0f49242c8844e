// Package study joins the other packages: it takes a scenario through the
// simulator and the bounds to a judged document, and keeps a long run in a
// folder so that it can be continued, split and merged.
package study

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/fluidsim/fluidsim/internal/input/units"
	"github.com/fluidsim/fluidsim/internal/output/readable"
	"github.com/fluidsim/fluidsim/internal/study/store"
	"github.com/fluidsim/fluidsim/internal/version"
	"github.com/fluidsim/fluidsim/results"
	"github.com/fluidsim/fluidsim/scenarios"
	"github.com/fluidsim/fluidsim/sim"
)

// Study is a scenario with its settings. Only Scenario is required.
type Study struct {
	Scenario *scenarios.Scenario
	Settings Settings

	// Observe is called often during a run, and Warn for what a user should know.
	Observe func(Progress)
	Warn    func(string)

	folder    *store.Folder
	overwrite bool
	// advanced is set once this process has saved progress.
	advanced bool
	// prepared keeps the jobs of Forecast for the run that follows.
	prepared map[int]*sim.Job
	// boundedPoints keeps the bounds of points whose results are still to come.
	boundedPoints map[int]results.Point
}

// Progress tells how far a run has come.
type Progress struct {
	// Point counts from 1.
	Point, Points int
	// Done counts the point's replications, and Precision is what its widest row has reached.
	Done      int
	Precision float64
	// Fraction is the share of the whole run that is done, taking the points as equal.
	Fraction float64
}

// Run simulates and bounds a scenario. If ctx ends first, it returns what there
// is together with the context's error. observe may be nil.
func Run(ctx context.Context, scenario *scenarios.Scenario, settings Settings, observe func(Progress)) (*results.Document, error) {
	return (&Study{Scenario: scenario, Settings: settings, Observe: observe}).Run(ctx)
}

// Bounds is the document of a scenario without any simulation.
func Bounds(ctx context.Context, scenario *scenarios.Scenario) (*results.Document, error) {
	s := &Study{Scenario: scenario}
	doc := s.newDocument()
	for i, point := range scenario.Points {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		bounded, err := boundedPoint(point)
		if err != nil {
			return nil, s.at(i, err)
		}
		doc.Points = append(doc.Points, bounded)
	}
	doc.Judge()
	return doc, nil
}

func (s *Study) newDocument() *results.Document {
	doc := &results.Document{
		Format: results.Format, Scenario: s.Scenario.Name, Description: s.Scenario.Description,
		Version: version.Number(), Seed: s.options(0).Seed,
		Units: s.Scenario.Units, Bytes: s.Scenario.Bytes, ParamUnits: map[string]string{}, Swept: s.Scenario.Swept,
	}
	for _, param := range s.Scenario.Params {
		if param.Unit != "" {
			doc.ParamUnits[param.Name] = param.Unit
		}
	}
	return doc
}

func (s *Study) options(point int) sim.Options {
	return s.Settings.Options(s.Scenario.Points[point].Run)
}

// SweptValues gives the value of each swept parameter at a point, in readable units.
func SweptValues(scenario *scenarios.Scenario, point int) []string {
	values := make([]string, len(scenario.Swept))
	for _, param := range scenario.Params {
		if i := slices.Index(scenario.Swept, param.Name); i >= 0 {
			value := scenario.Points[point].Params[param.Name]
			values[i] = units.ScaleFor(value, readable.Units{Bytes: scenario.Bytes}.OfParam(param.Unit)).Format(value, 7)
		}
	}
	return values
}

// at adds to an error the point of the sweep at which it arose.
func (s *Study) at(point int, err error) error {
	if err == nil || len(s.Scenario.Swept) == 0 {
		return err
	}
	values := SweptValues(s.Scenario, point)
	for i, name := range s.Scenario.Swept {
		values[i] = name + " = " + values[i]
	}
	return fmt.Errorf("at %s: %w", strings.Join(values, ", "), err)
}

func (s *Study) warn(message string) {
	if s.Warn != nil {
		s.Warn(message)
	}
}
