package study

import (
	"github.com/fluidsim/fluidsim/metrics"
	"github.com/fluidsim/fluidsim/results"
	"github.com/fluidsim/fluidsim/sim"
)

// bounded is a point with its bounds, which are computed once for its targets and its result.
func (s *Study) bounded(index int) (results.Point, error) {
	if point, ok := s.boundedPoints[index]; ok {
		return point, nil
	}
	point, err := boundedPoint(s.Scenario.Points[index])
	if s.boundedPoints == nil {
		s.boundedPoints = map[int]results.Point{}
	}
	if err == nil {
		s.boundedPoints[index] = point
	}
	return point, err
}

// targeted is a point's options, with the targets that no theorem settles.
func (s *Study) targeted(index int) sim.Options {
	options := s.options(index)
	if len(s.Scenario.Points[index].Targets) == 0 {
		return options
	}
	point, _ := s.bounded(index) // a failure settles nothing, and comes up with the result
	(&results.Document{Points: []results.Point{point}}).Judge()
	for _, target := range point.Targets {
		if target.Outcome == results.Unresolved {
			options.Targets = append(options.Targets, metrics.Target{Key: target.Key(), Below: target.Below})
		}
	}
	return options
}
