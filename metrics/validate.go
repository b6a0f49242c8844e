package metrics

import (
	"errors"
	"fmt"
	"math"
)

// Validate checks every level of the request.
func (r Request) Validate() error {
	var problems []error
	for _, e := range table {
		if levels, _ := r.Field(e.metric); levels != nil {
			for _, level := range *levels {
				problems = append(problems, e.metric.ValidateLevel(level))
			}
		}
	}
	return errors.Join(problems...)
}

// ValidateLevel checks that a level makes sense for a metric that takes levels.
func (m Metric) ValidateLevel(level float64) error {
	switch {
	case m.LevelDimension() == Fraction && !(0 < level && level < 1):
		return fmt.Errorf("a level of %s is a fraction between 0 and 1, such as 0.99 or 99%%, and this is %g", m, level)
	case !(level >= 0) || math.IsInf(level, 1):
		return fmt.Errorf("a level of %s must be finite and not negative, and this is %g", m, level)
	}
	return nil
}
